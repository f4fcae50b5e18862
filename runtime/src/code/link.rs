//! Loading a compiled file: making its strings and variables, and writing their addresses into its code.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use phiscript_compiler::{
    Cell as CellName, Instr, MemberKey, MemberKind, Program, Reg, SuperUse, VerifiedProgram,
};
use phiscript_syntax::{Diagnostic, DiagnosticKind, names::Global, parse_within, unknown_names_until};

use super::unit::Tables;
use super::{ArgNames, File, Func, Literal, Site, Unit, Uses, code_of};
use crate::data::Known;
use crate::heap::{GcCell, Part};
use crate::value::Variable;
use crate::{Error, Gc, Outcome, Realm, Rec, Value, Vm};

impl Vm {
    /// Loads `program`, and gives a function that runs it. An `interactive` program's declarations
    /// become globals of `realm`.
    pub fn link(&mut self, program: Arc<VerifiedProgram>, realm: Rec<Realm>, interactive: bool) -> Outcome {
        let unit = self.link_unit(program, realm, false)?;
        for (cell, variable) in unit.program.cells.iter().zip(&unit.variables) {
            if let (CellName::Top { name, mutable }, true) = (cell, interactive) {
                self.bind_global(realm, name, *variable, *mutable)?;
            }
        }
        Ok(self.new_closure(unit.func(0), |_| Value::NULL)?.into())
    }

    /// The method of a library's one-member literal, as a function whose `self` the caller sets.
    pub(crate) fn link_library_function(&mut self, program: Arc<VerifiedProgram>) -> Outcome {
        let realm = self.library_realm()?;
        let outermost = program.literals.iter().min_by_key(|literal| literal.span.start);
        let code = outermost.and_then(|literal| code_of(literal.members.first()?.kind));
        let Some(code) = code else { crate::fail!(Host, "a library's script must be one method") };
        if outermost.is_some_and(|literal| literal.captures > 0) {
            crate::fail!(Host, "a library's script can capture nothing");
        }
        let unit = self.link_unit(program, realm, true)?;
        Ok(self.new_closure(unit.func(code), |_| Value::NULL)?.into())
    }

    fn link_unit(
        &mut self,
        program: Arc<VerifiedProgram>,
        realm: Rec<Realm>,
        is_library: bool,
    ) -> Outcome<Rec<Unit>> {
        let (mut variables, watch) = (Vec::with_capacity(program.cells.len()), self.watch());
        for cell in &program.cells {
            watch.check(self)?;
            variables.push(match cell {
                CellName::Top { .. } => self.new_variable(Value::VOID)?,
                CellName::Global(global) => self.link_global(&program, realm, global)?,
            });
        }
        let strings = program
            .strings
            .iter()
            .map(|text| watch.check(self).and_then(|()| self.name(text)))
            .collect::<Outcome<_>>()?;
        let bytes = program.bytes.iter().map(|bytes| self.new_bytes(bytes)).collect::<Outcome<_>>()?;
        let (source, owned) = (program.source.clone(), owned_bytes(&program));
        let text_bytes = source.text().len();
        let file = self.new_record(File(source), text_bytes)?;
        let (decoratee, tables) = (self.known(Known::Decoratee)?, OnceCell::new());
        let unit = self.new_record(
            Unit { program, file, realm, is_library, strings, bytes, variables, decoratee, tables },
            owned,
        )?;
        let tables = unit.tables.get_or_init(|| make_tables(unit, || self.code.new_origin()));
        for (func, function) in tables.funcs.iter().zip(&unit.program.functions) {
            let link = |(index, instr): (usize, &Instr)| match self.is_observed(&function.code, index) {
                // Dispatch has no shortcut for `FailMatch`, so it hands over to `step`, which reads the real
                // instruction from the program.
                true => Instr::FailMatch { a: Reg::CALLEE },
                false => patch(*instr, &unit, tables),
            };
            func.set_code(function.code.iter().enumerate().map(link).collect());
        }
        self.code.units.push(unit);
        Ok(unit)
    }

    /// Whether `explain` or the test runner must see this instruction run, which they do only in `step`.
    fn is_observed(&self, code: &[Instr], index: usize) -> bool {
        self.shapes.keeps_history && matches!(code[index], Instr::GetPrivate { .. })
            || self.history.comparisons.are_watched && crate::inspect::assertion_after(code, index).is_some()
    }

    fn link_global(
        &mut self,
        program: &Program,
        realm: Rec<Realm>,
        global: &Global,
    ) -> Outcome<Gc<Variable>> {
        let name = &global.name;
        let diagnostics = match (self.find_global(realm, name)?, global.assigned) {
            (Some((variable, true)), _) | (Some((variable, _)), None) => return Ok(variable),
            (Some(_), Some(span)) => {
                vec![Diagnostic::new(
                    DiagnosticKind::Name,
                    span,
                    format!("cannot assign to `{name}`: it is not a `var`"),
                )]
            }
            // The resolver knows which locals were in scope, so it can offer the nearest of all names.
            (None, _) => {
                let known = self.global_names(realm);
                let known: Vec<_> = known.iter().map(String::as_str).collect();
                let watch = self.watch();
                let halt = &|| watch.must_stop();
                let parsed = parse_within(program.source.text(), usize::MAX, halt);
                let unknown = unknown_names_until(&parsed.file, &known, halt);
                watch.check(self).map(|()| unknown)?
            }
        };
        Err(Error::from_diagnostics(&program.source, diagnostics).into())
    }
}

fn owned_bytes(program: &Program) -> usize {
    let instructions: usize = program.functions.iter().map(|function| function.code.len()).sum();
    program.byte_size() - program.source.text().len()
        + instructions * size_of::<Instr>()
        + program.functions.len() * size_of::<Func>()
        + program.literals.len() * size_of::<Literal>()
        + program.sites.len() * size_of::<Site>()
        + (program.strings.len() + program.bytes.len() + program.cells.len()) * size_of::<usize>()
}

fn uses(unit: &Unit, used: &SuperUse) -> Uses {
    Uses { names: used.names.iter().map(|name| unit.name(*name)).collect(), own: used.own, any: used.any }
}

fn make_tables(unit: Rec<Unit>, mut new_origin: impl FnMut() -> u64) -> Tables {
    let (program, funcs) = (&unit.program, make_funcs(unit, &mut new_origin));
    let literals = program.literals.iter().zip(0..).map(|(literal, index)| Literal {
        shape: GcCell::new(None),
        values: literal.members.iter().filter(|member| member.kind == MemberKind::Value).count() as u32,
        computed_names: literal.members.iter().filter(|member| member.key == MemberKey::Computed).count()
            as u32,
        captures: literal.captures.into(),
        unit,
        index,
        origin: new_origin(),
        uses: uses(&unit, &literal.super_use),
    });
    let arg_names = program.arg_names.iter().zip(0..).map(|(names, index)| ArgNames {
        names: names.iter().map(|arg| unit.name(arg.name)).collect(),
        has_lazy: names.iter().any(|arg| arg.lazy),
        unit,
        index,
        placement: RefCell::default(),
    });
    Tables {
        funcs,
        operators: Default::default(),
        literals: literals.collect(),
        sites: program.sites.iter().map(|site| Site::new(unit, site)).collect(),
        arg_names: arg_names.collect(),
    }
}

fn make_funcs(unit: Rec<Unit>, mut new_serial: impl FnMut() -> u64) -> Vec<Func> {
    let program = &unit.program;
    let func = |(function, index): (&phiscript_compiler::Function, u32)| Func {
        registers: u32::from(function.registers).max(2 + function.params.len() as u32),
        params: function.params.len() as u32,
        least: function.params.iter().rposition(|param| !param.has_default).map_or(0, |last| last as u32 + 1),
        serial: new_serial(),
        cost: function.code.len() as i64,
        unit: Some(unit),
        index,
        ..Func::default()
    };
    let mut funcs: Vec<_> = program.functions.iter().zip(0..).map(func).collect();
    for instr in program.functions.iter().flat_map(|function| &function.code) {
        if let Instr::NewClosure { count, function, .. } = *instr {
            funcs[function].captures = count.into();
        }
    }
    for member in program.literals.iter().flat_map(|literal| &literal.members) {
        if let Some(code) = code_of(member.kind) {
            funcs[code].uses = uses(&unit, &member.super_use);
        }
    }
    funcs
}

fn patch(mut instr: Instr, unit: &Unit, tables: &Tables) -> Instr {
    use Instr::*;
    match &mut instr {
        LoadString { string, .. }
        | JumpEqString { string, .. }
        | JumpNeString { string, .. }
        | Import { string, .. } => *string = unit.strings[*string].address(),
        LoadBytes { bytes, .. } => *bytes = unit.bytes[*bytes].address(),
        GetTop { cell, .. } | SetTop { cell, .. } | CallTop { cell, .. } => {
            *cell = unit.variables[*cell].address()
        }
        GetAttr { site, .. }
        | SetAttr { site, .. }
        | GetSuper { site, .. }
        | CallAttr { site, .. }
        | CallSuper { site, .. } => {
            *site = Part::of(&tables.sites[*site]).address();
        }
        CallNamed { names, .. } => *names = Part::of(&tables.arg_names[*names]).address(),
        NewClosure { function, .. } => *function = Part::of(&tables.funcs[*function]).address(),
        NewObject { literal, .. } | NewObjectFrom { literal, .. } => {
            *literal = Part::of(&tables.literals[*literal]).address()
        }
        _ => {}
    }
    instr
}
