//! Calls. The callee's entry takes the caller's state with the arguments for its parameters. Its exit
//! still has those parameters, which ties its symbols and objects to the caller's.

use super::content::Content;
use super::heap::InstanceId;
use super::instances::Effects;
use super::join::{Slots, join};
use super::linear::{Linear, Symbol};
use super::numbers::{Feasible, Infeasible};
use super::regions::Set;
use super::state::{Datum, KnownCell, Object, ObjectId, Pointer, State, Value};
use super::walk::Walker;
use crate::manner::Scope;
use module::{Call, Expr, FunctionId, OBJECT, TableId, VarId};

/// What the symbols and the objects of a callee's exit are in the caller's state.
struct Import<'e> {
    exit: &'e State,
    symbols: Vec<Option<Linear>>,
    objects: Vec<Option<ObjectId>>,
}

impl Walker<'_, '_> {
    pub(super) fn call(&mut self, state: &mut State, callee: FunctionId, call: &Call) -> Feasible {
        let declared = &self.analysis.module[callee];
        let mut passed = Vec::new();
        for (&parameter, argument) in declared.parameters.iter().zip(&call.arguments) {
            let value = match declared[parameter].ty {
                OBJECT => Value::Object(self.object(state, argument)),
                _ => Value::Number(self.number(state, argument)?),
            };
            passed.push((parameter, value));
        }
        if self.analysis.scope == Scope::Alone {
            self.forget_everything(state);
            self.assign_content(state, &call.results, &Content::ANYTHING);
        } else if let Some(split) = self.split_of(state, callee, &passed) {
            self.call_by_cases(state, &split, &passed, &call.results)?;
        } else {
            let id = self.analysis.instance_for_call(self.instance, self.point.node, callee);
            self.call_instance(state, id, passed, &call.results)?;
        }
        self.note_values(state, &call.results);
        Ok(())
    }

    pub(super) fn call_instance(
        &mut self,
        state: &mut State,
        callee: InstanceId,
        passed: Vec<(VarId, Value)>,
        results: &[VarId],
    ) -> Feasible {
        if let Some(recorder) = &mut self.analysis.recorder {
            let function = self.analysis.instances[callee].function;
            recorder.note_call(self.instance, self.point.node, function, callee);
        }
        let own = std::mem::replace(&mut state.values, passed);
        self.analysis.enter(callee, state);
        let passed = std::mem::replace(&mut state.values, own);
        self.come_back(state, callee, &passed, results)
    }

    /// Ends in one state for all the functions that are found, and in another where none is.
    pub(super) fn call_through(
        &mut self,
        state: &mut State,
        object: &Expr,
        table: TableId,
        call: &Call,
        was_found: VarId,
    ) -> Feasible {
        let module = self.analysis.module;
        let id = self.object(state, object);
        let variables = state.variables_with(&call.results);
        let slots = Slots { function: self.function, variables: &variables };
        let mut found: Option<State> = None;
        for &(site, callee) in &module[table] {
            let mut called = match self.is_site(state, id, site) {
                Some(false) => continue,
                _ => state.clone(),
            };
            if self.call(&mut called, callee, call).is_ok() {
                let regions = &mut self.analysis.heap.regions;
                found = Some(
                    found
                        .map(|others| join(&others, &called, slots, None, regions))
                        .unwrap_or(called),
                );
            }
            if self.analysis.scope == Scope::Alone {
                break;
            }
        }
        if let Some(mut found) = found {
            found.set(was_found, Value::Number(Linear::constant(1)));
            self.alternatives.push(found);
        }
        let is_listed =
            |region| module[table].binary_search_by_key(&region, |(site, _)| site.index()).is_ok();
        let others = self
            .analysis
            .heap
            .regions
            .filtered(state.objects[id].regions, |region, _| !is_listed(region));
        state.set(was_found, Value::Number(Linear::constant(0)));
        self.narrow(state, id, others).map(drop)
    }

    /// Code outside calls a function of the program, at this time or at any later one.
    pub(super) fn call_back(&mut self, state: &mut State, callee: FunctionId) {
        let id = self.analysis.shared_instance(callee);
        let declared = &self.analysis.module[callee];
        self.analysis.facts.is_called_back[callee.index()] = true;
        let mut entry = State { blanks: state.blanks.clone(), ..State::any() };
        entry.blanks.are_anywhere = true;
        let own = std::mem::replace(&mut self.function, declared);
        self.assign_content(&mut entry, &declared.parameters, &Content::FORGED);
        self.function = own;
        self.analysis.enter(id, &entry);
        let effects = self.take_effects(id);
        self.suffer(state, &effects);
        if let Some(exit) = self.analysis.instances[id].exit.state.clone() {
            for &result in &declared.results {
                if let Some(Value::Object(object)) = exit.value(result) {
                    self.analysis.heap.expose(exit.objects[object].regions);
                } else if declared[result].ty == OBJECT {
                    self.analysis.heap.expose(Set::ALL);
                }
            }
        }
    }

    /// What a callee does, this function does too, whether or not the callee returns.
    fn take_effects(&mut self, callee: InstanceId) -> Effects {
        self.analysis.note_caller(callee, self.instance);
        let effects = self.analysis.instances[callee].effects.clone();
        self.effects.writes.absorb(&effects.writes);
        self.effects.allocates.absorb(&effects.allocates);
        self.effects.frees = self.analysis.heap.regions.union(self.effects.frees, effects.frees);
        self.effects.lands |= effects.lands;
        self.effects.waits |= effects.waits;
        self.node_facts().written.absorb(&effects.writes);
        effects
    }

    fn suffer(&mut self, state: &mut State, effects: &Effects) {
        let mut cells = std::mem::take(&mut state.cells);
        cells.retain(|known| !self.may_be_written(state, known, effects));
        state.cells = cells;
        let regions = &mut self.analysis.heap.regions;
        state.end_lives(effects.frees, regions);
        if effects.waits && self.analysis.may_be_in_thread[self.point.function.index()] {
            state.doubt_blocks(regions);
        }
        for object in state.objects.iter_mut().filter(|object| object.is_newest) {
            let traits = regions.traits(regions.traits(object.regions).roots);
            object.is_newest = !traits.members.meets(&effects.allocates);
        }
        state.blanks.are_anywhere |= effects.lands;
    }

    fn may_be_written(&mut self, state: &State, known: &KnownCell, effects: &Effects) -> bool {
        let place = self.place_of(state, known);
        self.analysis.heap.writers(place).meets(&effects.writes)
    }

    fn come_back(
        &mut self,
        state: &mut State,
        callee: InstanceId,
        passed: &[(VarId, Value)],
        results: &[VarId],
    ) -> Feasible {
        let effects = self.take_effects(callee);
        let instance = &self.analysis.instances[callee];
        let exit = instance.exit.state.clone().ok_or(Infeasible)?;
        let declared = &self.analysis.module[instance.function];
        self.suffer(state, &effects);
        state.has_overflowed |= exit.has_overflowed;
        state.blanks.come_back(&exit.blanks, |region| effects.allocates.contains(region));
        let mut import = Import {
            exit: &exit,
            symbols: vec![None; exit.numbers.ranges.len()],
            objects: vec![None; exit.objects.len()],
        };
        for &(parameter, value) in passed {
            match (exit.value(parameter), value) {
                (Some(Value::Number(theirs)), Value::Number(ours)) => {
                    import.tie_number(state, theirs, ours)?
                }
                (Some(Value::Object(theirs)), Value::Object(ours)) => {
                    self.tie_object(state, &mut import, theirs, ours)?
                }
                _ => {}
            }
        }
        for (theirs, object) in exit.objects.iter().enumerate() {
            if let Some(ours) = object.name.and_then(|name| state.named(name)) {
                self.tie_object(state, &mut import, theirs, ours)?;
            } else if object.name.is_some() {
                self.import_object(state, &mut import, theirs)?;
            }
        }
        let mut cells: Vec<_> = exit.cells.iter().collect();
        self.tie_cells(state, &mut import, &mut cells)?;
        for (&to, &result) in results.iter().zip(&declared.results) {
            match exit.value(result) {
                Some(Value::Number(form)) => {
                    let form = import.number(state, &form);
                    state.set(to, Value::Number(form));
                }
                Some(Value::Object(object)) => {
                    let object = self.import_object(state, &mut import, object)?;
                    state.set(to, Value::Object(object));
                }
                None => state.values.retain(|(variable, _)| *variable != to),
            }
        }
        self.import_cells(state, &mut import, &cells, &effects)?;
        for fact in exit.numbers.facts.iter().filter_map(|fact| import.tied(fact)) {
            state.numbers.assume(&fact)?;
        }
        Ok(())
    }

    fn tie_object(
        &mut self,
        state: &mut State,
        import: &mut Import,
        theirs: ObjectId,
        mut ours: ObjectId,
    ) -> Feasible {
        if import.objects[theirs].is_some() {
            return Ok(());
        }
        let object = import.exit.objects[theirs];
        state.objects[ours].may_be_odd &= object.may_be_odd;
        state.objects[ours].is_alive |= object.is_alive;
        if !object.may_be_null {
            ours = self.assume_not_null(state, ours)?;
        }
        import.objects[theirs] = Some(ours);
        if state.objects[ours].is_surely_object() && object.regions != Set::EMPTY {
            import.tie_number(state, object.size, state.objects[ours].size)?;
        }
        Ok(())
    }

    /// Takes out the exit's cells that the caller still knows too.
    fn tie_cells(
        &mut self,
        state: &mut State,
        import: &mut Import,
        cells: &mut Vec<&KnownCell>,
    ) -> Feasible {
        for known in std::mem::take(cells) {
            let Some(found) =
                import.pointer(known.at).and_then(|at| state.find_cell(at, known.cell))
            else {
                cells.push(known);
                continue;
            };
            let ours = state.cells[found].datum;
            import.tie_number(state, known.datum.number, ours.number)?;
            if let (Some(theirs), Some(ours)) = (known.datum.object, ours.object) {
                self.tie_object(state, import, theirs, ours)?;
            }
        }
        Ok(())
    }

    /// Takes over what the callee may have written, and the pointers that it has found not to be null.
    fn import_cells(
        &mut self,
        state: &mut State,
        import: &mut Import,
        cells: &[&KnownCell],
        effects: &Effects,
    ) -> Feasible {
        for known in cells {
            let Some(at) =
                import.pointer(known.at).filter(|&at| state.find_cell(at, known.cell).is_none())
            else {
                continue;
            };
            let is_object =
                known.datum.object.is_some_and(|id| import.exit.objects[id].is_surely_object());
            if is_object || self.may_be_written(state, &KnownCell { at, ..**known }, effects) {
                let number = import.number(state, &known.datum.number);
                let object = known
                    .datum
                    .object
                    .map(|id| self.import_object(state, import, id))
                    .transpose()?;
                state.remember(KnownCell { at, cell: known.cell, datum: Datum { number, object } });
            }
        }
        Ok(())
    }

    fn import_object(
        &mut self,
        state: &mut State,
        import: &mut Import,
        theirs: ObjectId,
    ) -> Feasible<ObjectId> {
        if let Some(ours) = import.objects[theirs] {
            return Ok(ours);
        }
        let object = import.exit.objects[theirs];
        let size = import.number(state, &object.size);
        let null_offset = object.null_offset.map(|offset| import.number(state, &offset));
        let ours = state.add_object(Object { size, null_offset, name: None, ..object });
        let ours = self.identified(state, ours)?;
        import.objects[theirs] = Some(ours);
        Ok(ours)
    }
}

impl Import<'_> {
    fn tie_number(&mut self, state: &mut State, theirs: Linear, ours: Linear) -> Feasible {
        if let Some(symbol) =
            theirs.as_symbol().filter(|&symbol| self.symbols[symbol as usize].is_none())
        {
            self.symbols[symbol as usize] = Some(ours.plus(-theirs.constant));
        }
        let range = self.exit.numbers.rough(&theirs);
        if range.includes(state.numbers.range(&ours)) {
            Ok(())
        } else {
            state.numbers.assume_within(&ours, range)
        }
    }

    fn tied(&self, form: &Linear) -> Option<Linear> {
        form.mapped(|symbol| self.symbols[symbol as usize])
    }

    fn pointer(&self, at: Pointer) -> Option<Pointer> {
        Some(Pointer { object: self.objects[at.object]?, offset: self.tied(&at.offset)? })
    }

    /// A symbol that is tied to nothing becomes a new one.
    fn number(&mut self, state: &mut State, form: &Linear) -> Linear {
        let exit = &self.exit.numbers;
        let image = |symbol: Symbol| {
            let fresh = || state.numbers.fresh(exit.ranges[symbol as usize]);
            Some(*self.symbols[symbol as usize].get_or_insert_with(fresh))
        };
        form.mapped(image).unwrap_or_else(|| state.numbers.fresh(exit.range(form)))
    }
}
