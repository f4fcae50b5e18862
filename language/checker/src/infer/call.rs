//! Calls functions.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{Arg, Function};

use super::solver::Solver;
use crate::model::activation::{Requester, RunRequest};
use crate::model::call::{Argument, Call};
use crate::model::cell::CellKey;
use crate::model::check::{Callee, Fault, Mode, Role, Verdict};
use crate::model::code::{Body, Closure, Code, Environment};
use crate::model::table::{ByAddress, ClosureId};
use crate::model::value::{Atom, Value};
use crate::program::Location;

impl<'a> Solver<'a> {
    pub(super) fn closure(&mut self, function: &'a Function) -> Value {
        let code =
            self.codes.intern(Code { file: self.frame.file, body: Body::Function(ByAddress(function)) });
        let environment =
            self.environments.intern(Environment { scope: self.frame.activation, membership: None });
        Atom::Function(self.closures.intern(Closure { code, environment, receiver: None })).into()
    }

    pub fn function_of(&self, closure: ClosureId) -> Option<&'a Function> {
        self.codes[self.closures[closure].code].function()
    }

    /// `callees(arguments)`
    pub(super) fn call_written(&mut self, callees: &Value, arguments: &'a [Arg], span: Span) -> Value {
        let arguments: Vec<Argument> = arguments.iter().map(|argument| self.argument(argument)).collect();
        let call = Call { span, arguments: &arguments };
        self.for_each_atom(callees, (span, Role::Call), |solver, callee, verdict| {
            solver.call(callee, &call, verdict)
        })
    }

    fn argument(&mut self, written: &'a Arg) -> Argument<'a> {
        Argument {
            name: written.name.as_ref().and_then(|key| self.key_name(key)),
            span: written.name.as_ref().map_or(written.value.span, |key| key.span()),
            value: if written.lazy { Value::Never } else { self.evaluate(&written.value) },
            lazy: written.lazy.then_some(&written.value),
        }
    }

    /// A call that a native makes.
    pub(super) fn call_back(&mut self, callees: &Value, arguments: &[Argument<'a>], span: Span) -> Value {
        let call = Call { span, arguments };
        // If an argument has no value, as for the elements of an empty list, the call may never be made.
        let idle = arguments.iter().any(|argument| argument.value.is_never());
        self.in_mode(if idle { Mode::Harmless } else { Mode::Direct }, |solver| {
            solver.for_each_atom(callees, (span, Role::Callback), |solver, it, verdict| {
                solver.call(it, &call, verdict)
            })
        })
    }

    pub(super) fn call(&mut self, callee: Atom, call: &Call<'_, 'a>, verdict: &mut Verdict<'a>) -> Value {
        if let Some(native) = self.library.callee(callee) {
            let native = self.library.natives.intern(native);
            return self.call_native(native, call, verdict);
        }
        match callee {
            Atom::Function(closure) => match self.bind(closure, call) {
                Ok(arguments) => self.run_closure(closure, &arguments, call.span, verdict),
                Err(fault) => verdict.refuse(fault),
            },
            Atom::Object(object) | Atom::Sealed(object) => self.apply(callee, object, call, verdict),
            found if found != Atom::Unknown && self.library.is_closed(found) => {
                verdict.refuse(Fault::NotCallable { found })
            }
            _ => {
                call.arguments.iter().for_each(|argument| self.give_up_argument(argument));
                self.write_keyed(CellKey::Thrown, &Value::UNKNOWN);
                verdict.unknown()
            }
        }
    }

    /// The value of each parameter.
    fn bind(&mut self, closure: ClosureId, call: &Call<'_, 'a>) -> Result<Vec<Value>, Fault<'a>> {
        let parameters = self.function_of(closure).map_or(&[][..], |function| &function.params);
        let callee = Callee::Script(closure);
        let count = Fault::Count { callee, given: call.arguments.len() };
        let mut given: Vec<Option<Value>> = vec![None; parameters.len()];
        self.budget.spend(parameters.len().saturating_mul(call.arguments.len()) / 16);
        for (position, argument) in call.arguments.iter().enumerate() {
            if argument.lazy.is_some() {
                return Err(Fault::LazyArgument { callee });
            }
            let mut index = position;
            if let Some(name) = argument.name {
                let found = parameters.iter().position(|it| *it.name.text == *self.text(name));
                index = found.ok_or(Fault::NoSuchParameter { callee, name })?;
                let file = self.codes[self.closures[closure].code].file;
                self.observe_parameter(argument, Location { file, span: parameters[index].name.span });
                if given[index].is_some() {
                    return Err(Fault::GivenTwice { callee, name });
                }
            }
            *given.get_mut(index).ok_or_else(|| count.clone())? = Some(argument.value.clone());
        }
        let values = given
            .into_iter()
            .zip(parameters)
            .map(|(value, parameter)| value.or(parameter.default.as_ref().map(|_| Atom::Omitted.into())));
        values.collect::<Option<_>>().ok_or(count)
    }

    fn run_closure(
        &mut self,
        closure: ClosureId,
        arguments: &[Value],
        span: Span,
        verdict: &mut Verdict<'a>,
    ) -> Value {
        let Closure { code, environment, receiver } = self.closures[closure];
        let origin = self.frame.activation;
        let unknown = |value: &Value| {
            value.has(Atom::Unknown) && value.iter().all(|it| matches!(it, Atom::Unknown | Atom::Omitted))
        };
        let blind = !arguments.is_empty() && arguments.iter().all(unknown);
        let requester =
            if blind { Requester::Blind(closure) } else { Requester::Call(origin, span, self.frame.round) };
        let request = RunRequest { code, environment, requester, origin, site: self.here(span) };
        self.activate(request, receiver, arguments, verdict)
    }

    /// Calls the script functions in a value as code that inference cannot see would.
    pub(super) fn call_blindly(&mut self, value: &Value, span: Span) -> Value {
        let mut result = Value::Never;
        for atom in value.iter() {
            let Atom::Function(closure) = atom else { continue };
            let parameters = self.function_of(closure).map_or(&[][..], |function| &function.params);
            let arguments: Vec<Value> = (parameters.iter())
                .map(|it| it.default.iter().map(|_| Atom::Omitted).chain([Atom::Unknown]).collect())
                .collect();
            result.join(
                &self.checked(span, Role::Call, |s, verdict| {
                    s.run_closure(closure, &arguments, span, verdict)
                }),
            );
        }
        result
    }

    pub(super) fn give_up_argument(&mut self, argument: &Argument<'a>) {
        let mut value = argument.value.clone();
        if let Some(text) = argument.lazy {
            let code = self.codes.intern(Code { file: self.frame.file, body: Body::Lazy(ByAddress(text)) });
            let environment = Environment { scope: self.frame.activation, membership: None };
            value = self.in_mode(Mode::Possible, |solver| {
                solver.checked(text.span, Role::Effect, |s, verdict| {
                    s.formula(code, environment, text.span, verdict)
                })
            });
        }
        self.escape(&value, argument.span);
    }

    pub(super) fn function_body(&mut self, function: &'a Function) -> Value {
        for (index, parameter) in function.params.iter().enumerate() {
            let given = self.read(self.activations[self.frame.activation].argument(index));
            let mut value = given.filter(|atom| atom != Atom::Omitted);
            if let Some(default) = parameter.default.as_ref().filter(|_| given.has(Atom::Omitted)) {
                let default = self
                    .conditionally(!value.is_never(), |solver| solver.skippably(|it| it.evaluate(default)));
                value.join(&default);
            }
            self.declare(&parameter.name, &value);
        }
        self.evaluate(&function.body)
    }
}
