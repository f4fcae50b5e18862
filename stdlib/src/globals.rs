//! The functions that are always in scope.

use std::io::{self, Write};

use phiscript_runtime::{
    Approximation, Args, Body, Definition, Error, ErrorKind, Library, Mode, NativeFn, Outcome, Role, Value,
    Vm, fail,
};

type Printer = dyn FnMut(&str) -> io::Result<()> + Send;

/// Where `print` sends each line; standard output if it is `None`.
#[derive(Default)]
pub struct Output(pub Option<Box<Printer>>);

const fn function(
    name: &'static str,
    signature: &'static str,
    doc: &'static str,
    call: NativeFn,
) -> Definition {
    Definition { name, signature, doc, role: Role::Static, body: Body::Native(call) }
}

pub(crate) static LIBRARY: Library = Library {
    globals: &[
        function(
            "print",
            "(...values: Any) -> Null",
            "Prints the values on one line, joined by spaces.",
            print,
        ),
        function("str", "(value: Any) -> String", "The value as text.", |vm, args| {
            vm.show(&[args.get(0)], Mode::Show)
        }),
        function(
            "keys",
            "(object: Any) -> List<String>",
            "The names of the attributes, in export order.",
            keys,
        ),
        function(
            "has",
            "(object: Any, name: String) -> Bool",
            "Whether it, or its decoratee, has the attribute.",
            |vm, args| {
                let name = vm.attribute_name(args.get(1))?;
                vm.has(args.get(0), name).map(Value::from)
            },
        ),
        function(
            "without",
            "(object: Any, name: String) -> Any",
            "A copy that lacks the attribute.",
            |vm, args| {
                let name = vm.attribute_name(args.get(1))?;
                vm.without(args.get(0), name)
            },
        ),
        function("copy", "(value: T) -> T", "A shallow copy.", |vm, args| vm.copy(args.get(0))),
        function(
            "seal",
            "(object: T) -> T",
            "A reference through which nothing can change its methods.",
            |vm, args| vm.seal(args.get(0)),
        ),
        function("same", "(a: Any, b: Any) -> Bool", "Whether the two are one value.", |vm, args| {
            Ok(vm.same(args.get(0), args.get(1)).into())
        }),
    ],
    modules: &[],
    types: &[],
};

fn print(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let shown = vm.show(&args.iter().collect::<Vec<_>>(), Mode::Approximate(Approximation::PRINT))?.as_str();
    let line = shown.as_ref().map_or("", |shown| shown.as_str());
    vm.spend(200 + line.len() / 4)?;
    let written = match &mut vm.state::<Output>().0 {
        Some(printer) => printer(line),
        None => writeln!(io::stdout().lock(), "{line}"),
    };
    written.map_err(|error| {
        Error::new(ErrorKind::Io, format!("cannot print: {error}")).caused_by(Box::new(error))
    })?;
    Ok(Value::NULL)
}

fn keys(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let object = args.get(0);
    if !object.is_object() && object.as_host().is_none() {
        fail!(Type, "`keys` needs an object, not {}", object.type_name());
    }
    vm.keys(object)
}
