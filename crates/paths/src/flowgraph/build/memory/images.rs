//! The initial content of objects of static duration: a store for each cell of an image that the
//! program can read, and that is not zero.

use super::resolver::Resolver;
use crate::flowgraph::build::points_to::Congruence;
use crate::flowgraph::build::regions::Region;
use module::{Access, Cell, Compare, Content, Emitter, Expr, Image, Pointer, SiteId, VarId, WILD};

/// A longer table would slow every query, so what is read from it is not modelled.
const MOST_CELLS: usize = 2048;

impl Resolver<'_, '_> {
    pub(super) fn write_image(&mut self, site: SiteId) {
        let module = self.out.module;
        let Some(image) = module.sites.get(site.index() - 1).and_then(|site| site.image.as_ref())
        else {
            return;
        };
        for region in self.regions.of_site(site).to_vec() {
            let variable = region.variables()[0];
            let cells = self.initial_cells(image, &region);
            if cells.len() > MOST_CELLS {
                self.large_tables.insert((site, variable));
                continue;
            }
            for (offset, value) in cells {
                self.write(variable, &Pointer::to(site).plus(i128::from(offset)), value);
            }
        }
    }

    /// The offsets and the values for the region's first variable.
    fn initial_cells(&self, image: &Image, region: &Region) -> Vec<(u64, Expr)> {
        let (offsets, cell) = match region {
            Region::Bytes { bytes, .. } => {
                (Congruence::ANY, Cell::Int(self.out.program[*bytes].ty))
            }
            Region::Typed(parts) if parts.len() == 2 => {
                (self.regions.offsets(region), Cell::Pointer)
            }
            Region::Typed(parts) => {
                (self.regions.offsets(region), Cell::Int(self.out.program[parts[0]].ty))
            }
        };
        let mut cells = Vec::new();
        for offset in offsets.offsets_below(image.bytes.len() as u64) {
            match (image.number(offset, self.size_of(cell) as u64), cell) {
                (0, _) => {}
                (number, Cell::Int(ty)) => cells.push((offset, Expr::Const(number).cast(ty))),
                (_, Cell::Pointer) => cells.push((offset, Expr::Const(WILD))),
            }
        }
        cells
    }

    /// Takes back what has just been loaded, if it came from a table that was left out.
    pub(super) fn blur_large_tables(&mut self, region: &Region, access: &Access, to: &[VarId]) {
        let object = &access.pointer.object;
        let variable = region.variables()[0];
        for site in self.points_to.sites(object) {
            if !self.large_tables.contains(&(site, variable)) {
                continue;
            }
            let what = format!("the content of the large table `{}`", self.site(site).name);
            let after = self.out.when(object.clone().is(Compare::Equal, site));
            match access.cell {
                Cell::Int(_) => self.out.unmodelled(to.to_vec(), &what, false),
                Cell::Pointer => self.out.escape(&what),
            }
            self.out.enter(after);
        }
    }

    pub(super) fn has_unmodelled_image(&self, site: SiteId) -> bool {
        matches!(self.site(site).image, Some(Image { content: Content::Unmodelled(_), .. }))
    }

    pub(super) fn escape_from_unmodelled_images(&mut self, object: &Expr, sites: &[SiteId]) {
        for &site in sites {
            if let Some(Image { content: Content::Unmodelled(what), .. }) = &self.site(site).image {
                let escape = crate::flowgraph::Step::Escape(what.clone());
                let after = self.out.when(object.clone().is(Compare::Equal, site));
                self.out.finish(escape);
                self.out.move_to(after);
                self.out.may_escape_anywhere = true;
            }
        }
    }
}
