//! The functions that are always in scope.

use std::cell::RefCell;
use std::io::{self, Write};

use phiscript_runtime::Body::Native;
use phiscript_runtime::{
    Approximation, Args, Definition, Error, ErrorKind, Host, Mode, Outcome, User, Value, View, Vm, fail,
};

use crate::table::definitions;

/// The printer of one `print` function, which [`print_to`] has made.
type OwnOutput = RefCell<Box<dyn FnMut(&str) + Send>>;
type Printer = dyn FnMut(&str) -> io::Result<()> + Send;

/// Where `print` sends each line; standard output if it is `None`.
#[derive(Default)]
pub struct Output(pub Option<Box<Printer>>);

pub(crate) static FUNCTIONS: &[Definition] = definitions! { Static;
    /// Prints the values on one line, joined by spaces. Strings are bare at the top and quoted inside. It
    /// always ends: a formula that fails or goes on for ever is shown as `⊥`.
    /// ```phi
    /// print("a", ["b"], { c: 1.0 }) // expect: a ["b"] { c: 1.0 }
    /// ```
    print "(...values: Any) -> Null" = Native(print);

    /// The value as text, as interpolation gives it.
    /// ```phi
    /// print(str(1.0) + str([null])) // expect: 1.0[null]
    /// ```
    str "(value: Any) -> String" = Native(|vm, args| vm.show(&[args.get(0)], Mode::Show));

    /// The name of the value's type. A decorator is an `Object`; `is` looks through it.
    /// ```phi
    /// print(type_of(1), type_of([]), type_of({}), type_of(null)) // expect: Int List Object null
    /// ```
    type_of "(value: T) -> String" = Native(|vm, args| vm.string(&args.get(0).type_name()));

    /// The names of the attributes, in export order.
    /// ```phi
    /// print(keys({ b: 1, a: 2, hidden c: 3, fn d() = 4 })) // expect: ["b", "a"]
    /// ```
    keys "(object: Any) -> List<String>" = Native(keys);

    /// Whether it, or its decoratee, has the attribute.
    /// ```phi
    /// print(has({ @: { hidden a: 1 } }, "a"), has({}, "a")) // expect: true false
    /// ```
    has "(object: Any, name: String) -> Bool" = Native(|vm, args| {
        let name = vm.attribute_name(args.get(1))?;
        vm.has(args.get(0), name).map(Value::from)
    });

    /// A copy that lacks the attribute.
    /// ```phi
    /// print(without({ a: 1, b: 2 }, "a")) // expect: { b: 2 }
    /// ```
    without "(object: Any, name: String) -> Any" = Native(|vm, args| {
        let name = vm.attribute_name(args.get(1))?;
        vm.without(args.get(0), name)
    });

    /// A shallow copy.
    /// ```phi
    /// let xs = [1]
    /// copy(xs).push(2)
    /// print(xs) // expect: [1]
    /// ```
    copy "(value: T) -> T" = Native(|vm, args| vm.copy(args.get(0)));

    /// A reference through which nothing can change the object's methods.
    /// ```phi
    /// let door = seal({ fn locked() = true, fn opens() = !self.locked() })
    /// print((door with { fn locked() = false }).opens()) // expect: false
    /// ```
    seal "(object: T) -> T" = Native(|vm, args| vm.seal(args.get(0)));

    /// Whether the two are one value, and not merely equal.
    /// ```phi
    /// let xs = [1]
    /// print(same(xs, xs), same(xs, [1])) // expect: true false
    /// ```
    same "(a: Any, b: Any) -> Bool" = Native(|vm, args| {
        // Strings and bytes are the same if their contents are.
        let len = |value: Value| match value.view() {
            View::Str(text) => text.as_str().len(),
            View::Bytes(bytes) => bytes.as_slice().len(),
            _ => 0,
        };
        vm.spend_on_bytes(len(args.get(0)).min(len(args.get(1))))?;
        Ok(args.get(0).same(args.get(1)).into())
    });

    /// Calls `body` while this thread holds the lock of a value that the host shares, or of a part of one, and gives
    /// its result. No other thread can come between its steps. It cannot pause, so it may call no async function.
    /// Nor can it pause with a global that the host lends, so the host cannot come between. With any other value it
    /// only calls `body`.
    /// ```phi
    /// let world = { var count: 0 }
    /// print(locked(world, () => { world.count += 1; world.count })) // expect: 1
    /// ```
    locked "(value: Any, body: fn() -> R) -> R" = Native(locked);
};

/// A `print` that sends its lines to `printer`, and not to the machine's [`Output`].
pub fn print_to(vm: &mut Vm, printer: impl FnMut(&str) + Send + 'static) -> Outcome {
    let (docs, printer) = (vm.library_docs("print").unwrap_or_default(), OwnOutput::new(Box::new(printer)));
    Ok(vm.new_native("print", docs, print, Box::new(printer))?.into())
}

fn print(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let shown = vm.show(&args.iter().collect::<Vec<_>>(), Mode::Approximate(Approximation::PRINT))?.as_str();
    let line = shown.as_ref().map_or("", |shown| shown.as_str());
    vm.spend(200 + line.len() / 4)?;
    if let Some(printer) = args.native.data.downcast_ref::<OwnOutput>() {
        printer.borrow_mut()(line);
        return Ok(Value::NULL);
    }
    let written = match &mut vm.state::<Output>().0 {
        Some(printer) => printer(line),
        None => writeln!(io::stdout().lock(), "{line}"),
    };
    written.map_err(|error| {
        Error::new(ErrorKind::Io, format!("cannot print: {error}")).caused_by(Box::new(error))
    })?;
    Ok(Value::NULL)
}

fn locked(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    if let Some(result) = vm.answer() {
        return Ok(result);
    }
    let host = vm.unwrap(args.get(0))?.as_host();
    let result = vm.with_pins(|vm| {
        let hold = host.map(|host| vm.hold_lock(host, User::argument(args, Some(0)))).transpose()?.flatten();
        // On the Rust stack the call cannot pause, so the lock never outlasts this thread's turn.
        let is_one_step = hold.is_some() || host.is_some_and(Host::is_in_standing_loan);
        is_one_step.then(|| vm.call_under_lock(args.get(1))).transpose()
    })?;
    result.map_or_else(|| vm.ask(args.get(1), &[]), Ok)
}

fn keys(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let object = args.get(0);
    if !object.is_object() && object.as_host().is_none() {
        fail!(Type, "`keys` needs an object, not {}", object.type_name());
    }
    vm.keys(object)
}
