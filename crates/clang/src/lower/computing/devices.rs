//! Volatile accesses, and the registers of devices, whose every read is an input.

use crate::ast::{Kind, Node, Syntax};
use crate::lower::lowerer::Lowerer;
use base::numbers::IntType;
use builder::{Building, Lowered, Place, Type, Value};
use module::{
    Assumption, Compare, Content, Emitter, Expr, FIRST_PAGE, Image, Instruction, LARGEST_OBJECT,
    MemoryOp, Pointer, SiteId, SiteKind, SourceKind, ValueType, VarId,
};

const REGISTERS: &str =
    "a number that is cast to a pointer to volatile is the address of a device, and of no object";

impl<'a> Lowerer<'a> {
    /// Where a cast of a number means a register, a pointer to that.
    pub fn device_address(
        &mut self,
        number: &Value,
        cast: &Node,
        to: &Type,
    ) -> Lowered<Option<Pointer>> {
        if !self.may_have_devices() || number.origin.is_some() || !self.is_register_type(cast, to) {
            return Ok(None);
        }
        let word = IntType::unsigned(8 * self.out.pointer_bytes() as u8);
        let address = number.scalar()?.cast(word);
        let is_fixed = match (address.constant(), number.scalar()?) {
            (Some(address), _) => (1..LARGEST_OBJECT).contains(&address),
            (None, Expr::Arith(module::Arith::Add, _, _, operands))
                if !self.out.features.addresses_as_numbers =>
            {
                operands.iter().any(|it| {
                    it.constant().is_some_and(|base| (FIRST_PAGE..1 << 48).contains(&base))
                })
            }
            (None, _) => false,
        };
        if !is_fixed {
            return Ok(None);
        }
        self.out.note_assumption(REGISTERS);
        let offset =
            self.out.held(address.cast(IntType::unsigned(word.bits.min(60))), module::OFFSET);
        Ok(Some(Pointer { object: Expr::from(self.device_site()), offset }))
    }

    fn may_have_devices(&self) -> bool {
        !self.out.assumes(Assumption::ClosedWorld)
            && self.out.features.numbers_as_addresses
            && !self.out.in_model
    }

    fn is_register_type(&mut self, cast: &Node, pointer: &Type) -> bool {
        let Ok(pointee) = pointer.element() else { return false };
        let spelt = cast.kind.ty.as_ref().map_or("", |ty| ty.meant());
        let mut names = spelt.split(|letter| !crate::ast::is_in_word(letter));
        let is_volatile = |name: &str| {
            let typedef =
                self.units[self.unit].1.typedefs.get(name).and_then(|it| it.kind.ty.as_ref());
            name == "volatile" || typedef.is_some_and(|ty| ty.is_qualified("volatile"))
        };
        cast.is(Kind::CStyleCastExpr) && names.any(is_volatile)
            || self.record(pointee.innermost()).is_ok_and(|it| it.has_volatile_member)
    }

    fn device_site(&mut self) -> SiteId {
        *self.device_site.get_or_insert_with(|| {
            let site = self.out.site("a device", SiteKind::Device, None);
            let content = Content::Unmodelled(
                "an access to a device that is not one of a volatile number".into(),
            );
            self.out.module.site_mut(site).image = Some(Image::new(LARGEST_OBJECT as u64, content));
            site
        })
    }

    /// Emits a load into `to`, or a store. For a register, the load reads an input and the store does nothing.
    pub fn unless_of_device(
        &mut self,
        place: &Place,
        to: &[VarId],
        access: MemoryOp,
    ) -> Lowered<()> {
        let ty = place.ty.scalar().filter(|ty| {
            ty.bytes() <= 8 && place.is_volatile() && !self.out.assumes(Assumption::ClosedWorld)
        });
        let (Some(ty), pointer) = (ty, place.address()?) else {
            self.out.memory(access);
            return Ok(());
        };
        let is_device = match pointer.object {
            Expr::Const(site @ 1..) => match self.out.module.site(SiteId::of(site)).kind {
                SiteKind::External if !to.is_empty() => {
                    self.out.touch(pointer, ty.bytes());
                    Expr::Const(1)
                }
                kind => Expr::Const((kind == SiteKind::Device).into()),
            },
            Expr::Var(_) if self.may_have_devices() => {
                pointer.object.is(Compare::Equal, self.device_site())
            }
            _ => Expr::Const(0),
        };
        match is_device.constant() {
            Some(0) => self.out.memory(access),
            Some(_) => self.read_register(to, ty),
            None => {
                let done = self.out.node();
                let otherwise = self.out.when(is_device);
                self.read_register(to, ty);
                self.out.goto(done);
                self.out.move_to(otherwise);
                self.out.memory(access);
                self.out.enter(done);
            }
        }
        Ok(())
    }

    fn read_register(&mut self, to: &[VarId], ty: ValueType) {
        const LONGEST_NAME: usize = 40;
        for &variable in to {
            let text =
                self.out.module.text(self.out.span).filter(|text| text.len() <= LONGEST_NAME);
            let source =
                self.out.source(text.as_deref().unwrap_or("a register"), ty, SourceKind::Device);
            self.out.emit(Instruction::Input(variable, source));
        }
    }
}
