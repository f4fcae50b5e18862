//! Whether a value has the methods of a Rust trait.

use crate::error::{quoted, suggestion};
use crate::{Class, Error, ErrorKind, Gc, Outcome, Rec, Requirement, Str, Value, Vm};

impl Vm {
    /// Fails unless `value` has each method that `interface` requires, and can take each one's arguments. Script code
    /// may run.
    pub fn require_fit(&mut self, value: Value, interface: Rec<Class>) -> Outcome<()> {
        let requirements = interface.requirements.get().map_or(&[][..], Vec::as_slice);
        self.pin(value)?;
        self.spend(4 * requirements.len())?;
        let mut missing = Vec::new();
        for requirement in requirements {
            // The type's own member of that name keeps the name alive.
            let name = self.name(requirement.name)?;
            match self.complete(|vm| vm.get_optional(value, name))? {
                Some(method) => self.require_callable(value, name, method, (&interface, requirement))?,
                None if requirement.is_optional => {}
                None => missing.push(requirement.name),
            }
        }
        if missing.is_empty() {
            return Ok(());
        }
        let mut names = self.attribute_names(value, 500);
        names.retain(|name| requirements.iter().all(|known| known.name != name));
        let lacks = missing.iter().map(|name| {
            format!("no method {}{}", quoted(name), suggestion(name, names.iter().map(String::as_str)))
        });
        let lacks = lacks.collect::<Vec<_>>().join(", and ");
        let message = format!("this {} is no {}: it has {lacks}", value.type_name(), interface.name);
        Err(Error::new(ErrorKind::Missing, message).into())
    }

    fn require_callable(
        &mut self,
        value: Value,
        name: Gc<Str>,
        method: Value,
        (interface, Requirement { arguments, .. }): (&Class, &Requirement),
    ) -> Outcome<()> {
        let (kind, fault) = match method.arity() {
            Some(takes) if takes.contains(arguments) => return Ok(()),
            Some(takes) => {
                let (least, most) = takes.into_inner();
                let takes = if least > *arguments { least } else { most };
                let plural = if *arguments == 1 { "" } else { "s" };
                (
                    ErrorKind::Argument,
                    format!("is called with {arguments} argument{plural}, but this one takes {takes}"),
                )
            }
            None => (ErrorKind::Type, format!("must be a function, not {}", method.type_name())),
        };
        let message = format!("the method {} of {} {fault}", quoted(name.as_str()), interface.name);
        Err(Error::new(kind, message).at(self.complete(|vm| vm.defined_at(value, name))?).into())
    }
}
