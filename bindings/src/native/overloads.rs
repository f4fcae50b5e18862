//! One operator with several types on its right side.

use phiscript_runtime::{Args, Docs, Native, NativeCode, Outcome, Rec, Root, Vm, fail};

use crate::{Function, Parameter, Raw};

/// Fails unless a value will do for an operator's right side.
pub(crate) type Operand = fn(&mut Vm, Raw) -> Outcome<()>;

impl Function {
    /// Says that it is an operator whose right side is a `P`.
    #[doc(hidden)]
    pub fn operator<P: Parameter<M>, M>(self) -> Function {
        Function { operand: Some(|vm, value| P::prepare(vm, value).map(drop)), ..self }
    }

    /// A native that calls the first of `all` whose right side fits.
    pub(crate) fn choose_among(vm: &mut Vm, name: &str, all: Vec<Function>) -> Outcome<Rec<Native>> {
        let (mut choices, mut accepts, mut gives, mut docs) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut conduct = phiscript_runtime::Conduct::default();
        for function in all {
            let Some(operand) = function.operand else { continue };
            accepts.extend(function.own_slots(vm).into_iter().map(|slot| slot.accepts));
            gives.push((function.gives)(vm));
            docs.extend(Some(function.doc.to_string()).filter(|doc| !doc.is_empty()));
            conduct.gives_copies |= function.code.conduct.gives_copies;
            conduct.copies_receiver |= function.code.conduct.copies_receiver;
            let native = function.into_native(vm, name.to_owned())?;
            choices.push((operand, vm.root(native.into())));
        }
        gives.dedup();
        let (accepts, gives) = (accepts.join(" | "), if gives.len() == 1 { &gives[0] } else { "Any" });
        let docs = Docs {
            signature: format!("(other: {accepts}) -> {gives}").into(),
            text: docs.join("\n\n").into(),
        };
        let mut code = NativeCode::of((choices, accepts), choose);
        code.conduct = conduct;
        vm.new_native_from(name.to_owned(), docs, code)
    }
}

fn choose((choices, accepts): &(Vec<(Operand, Root)>, String), vm: &mut Vm, args: &Args<'_>) -> Outcome {
    vm.with_pins(|vm| {
        vm.pin(args.this)?;
        for (fits, native) in choices {
            // An error that has a position is that of a formula in the argument, and no mere mismatch.
            match (fits(vm, args.get(0)), vm.open(native)?.as_native()) {
                (Ok(()), Some(native)) => return vm.forward(native, args),
                (Err(stop), _)
                    if stop.as_error().is_none_or(|it| it.kind().is_limit() || it.location().is_some()) =>
                {
                    return Err(stop);
                }
                _ => {}
            }
        }
        fail!(Type, "{}: expected {accepts}, found {}", args.describe(0), args.get(0).type_name())
    })
}
