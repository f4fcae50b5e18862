//! Reads, indexing and calls.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{Arg, Expr, ExprKind, Ident, Key, Link, LinkKind};

use crate::codegen::compiler::{Compiler, NO_LATER_CODE, add};
use crate::codegen::function::{Label, register};
use crate::codegen::storage::{Dest, Storage};
use crate::{ArgName, Instr, LeadsTo, Ref, Reg};

/// A chain, part of the way through.
struct ChainCursor<'a> {
    /// The links that are left.
    links: &'a [Link],
    /// Holds the value so far.
    value: Reg,
    /// The topmost register: it takes partial results, and each call's window starts there.
    base: Reg,
    /// Takes the result of the last link.
    last: Reg,
    /// Whether `value` is an object that the code is inside of.
    inside: bool,
    /// The name that was read last, unless a call or an index came after it.
    name: Option<Span>,
    /// Where `?.` goes when it finds nothing.
    absent: Option<Label>,
    /// What is done with the chain's own result.
    end: LeadsTo,
    /// How many links are left after the name of the last method that is called, if there is one.
    after_last_method: Option<usize>,
}

impl<'a> ChainCursor<'a> {
    fn next(&mut self) -> Option<&'a Link> {
        self.links.split_off_first()
    }

    /// Takes the next link if it is a call.
    fn call(&mut self) -> Option<&'a [Arg]> {
        let LinkKind::Call(args) = &self.links.first()?.kind else { return None };
        self.next();
        Some(args)
    }

    /// What the rest does with the result of the link that was just taken.
    fn leads_to(&self) -> LeadsTo {
        match self.links.first().map(|link| &link.kind) {
            Some(LinkKind::Call(_)) => LeadsTo::Callee,
            _ if self.end != LeadsTo::Nothing => self.end,
            _ if self.after_last_method.is_some_and(|left| left < self.links.len()) => LeadsTo::Call,
            _ => LeadsTo::Nothing,
        }
    }

    /// The same for a link that cannot give a method.
    fn value_leads_to(&self) -> LeadsTo {
        Some(self.leads_to()).filter(|next| *next != LeadsTo::Callee).unwrap_or(LeadsTo::Nothing)
    }

    /// The register for the result of the link that was just taken.
    fn target(&mut self) -> Reg {
        self.value = if self.links.is_empty() && self.absent.is_none() { self.last } else { self.base };
        self.value
    }
}

fn is_positional(args: &[Arg]) -> bool {
    args.last().is_none_or(|arg| arg.name.is_none())
}

impl<'a> Compiler<'a> {
    pub(super) fn chain(&mut self, start: &'a Expr, links: &'a [Link], dest: Dest) {
        self.chain_to(start, links, dest, LeadsTo::Nothing);
    }

    /// Unless `end` is `Nothing`, the result may be used only as the object of that assignment or call.
    #[inline(never)]
    pub(super) fn chain_to(&mut self, start: &'a Expr, links: &'a [Link], dest: Dest, end: LeadsTo) {
        let is_method = |pair: &[Link]| {
            matches!((&pair[0].kind, &pair[1].kind), (LinkKind::Attr { .. }, LinkKind::Call(_)))
        };
        let after_last_method = links.windows(2).rposition(is_method).map(|name| links.len() - name - 1);
        let base = self.scratch(dest);
        let inside = self.is_inside(start);
        let mut cursor = ChainCursor {
            links,
            value: base,
            base,
            last: dest.or(base),
            inside,
            name: None,
            absent: None,
            end,
            after_last_method,
        };
        match &start.kind {
            ExprKind::Super => self.super_link(&mut cursor),
            ExprKind::Name(name) if self.call_by_name(name, &mut cursor) => {}
            ExprKind::Paren(_) if cursor.value_leads_to() != LeadsTo::Nothing => {
                self.object_of_write(start, Dest::Temp(base), cursor.value_leads_to());
            }
            _ => {
                // A call reads the object's register after its arguments have run, so they must not assign to
                // it.
                let later = links.first().zip(links.iter().take(2).next_back());
                cursor.value =
                    self.operand_in(base, start, later.map_or(NO_LATER_CODE, |(a, b)| a.span.to(b.span)));
                cursor.name = matches!(start.kind, ExprKind::Name(_)).then_some(start.span);
            }
        }
        while let Some(link) = cursor.next() {
            self.link(link, &mut cursor);
            cursor.inside = false;
            self.frame.top = base.index() + 1;
        }
        if let Some(absent) = cursor.absent {
            self.bind(absent);
        }
        self.deliver(cursor.value, dest, start.span);
    }

    /// Computes the object of an assignment or a call. Brackets around a chain make no difference to it.
    pub(super) fn object_of_write(&mut self, mut object: &'a Expr, dest: Dest, end: LeadsTo) {
        while let ExprKind::Paren(inner) = &object.kind {
            object = inner;
        }
        match &object.kind {
            ExprKind::Chain(start, links) => self.chain_to(start, links, dest, end),
            _ => self.expr(object, dest),
        }
    }

    /// Whether a read on `object` is one from inside it, which runs no assertions.
    pub(super) fn is_inside(&self, object: &Expr) -> bool {
        match object.kind {
            ExprKind::Outer(_) => true,
            ExprKind::SelfRef => self.members[self.member_at(0)].receiver_is_holder,
            _ => false,
        }
    }

    fn link(&mut self, link: &'a Link, cursor: &mut ChainCursor<'a>) {
        let last_name = cursor.name.take();
        match &link.kind {
            LinkKind::Attr { name, optional } => match if *optional { None } else { cursor.call() } {
                Some(args) => self.method_call(name, args, cursor),
                None => self.attribute(Some(&name.text), *optional, name.span, cursor),
            },
            LinkKind::Decoratee { optional } => self.attribute(None, *optional, link.span, cursor),
            LinkKind::Index(index) => {
                let (object, index) = (cursor.value, self.operand(index, NO_LATER_CODE));
                let leads_to = cursor.value_leads_to();
                self.emit(Instr::GetIndex { dst: cursor.target(), object, index, leads_to }, link.span);
            }
            LinkKind::Call(args) => {
                self.arguments(args);
                self.call_value(args, last_name.unwrap_or(link.span), cursor);
            }
        }
    }

    #[inline(never)]
    fn attribute(&mut self, name: Option<&'a str>, optional: bool, span: Span, cursor: &mut ChainCursor<'a>) {
        let (object, site) = (cursor.value, self.site(name, cursor.inside, optional));
        self.program.sites[site].leads_to = cursor.leads_to();
        self.read_site(optional, span, cursor, |dst| Instr::GetAttr { dst, object, site });
    }

    fn read_site(
        &mut self,
        optional: bool,
        span: Span,
        cursor: &mut ChainCursor<'a>,
        read: impl FnOnce(Reg) -> Instr,
    ) {
        let absent = optional.then(|| *cursor.absent.get_or_insert_with(|| self.label()));
        self.emit(read(cursor.target()), span);
        if let Some(Label(to)) = absent {
            self.emit(Instr::JumpAbsent { a: cursor.value, to }, span);
        }
        cursor.name = Some(span);
    }

    /// Computes the arguments into the call's window: the registers from the topmost one up, which become the
    /// callee's frame.
    fn arguments(&mut self, args: &'a [Arg]) {
        self.push();
        for arg in args {
            let dest = Dest::Temp(self.push());
            if arg.lazy { self.lazy_argument(arg, dest) } else { self.expr(&arg.value, dest) }
        }
    }

    /// Calls `walk.value` with the arguments that are in the window.
    #[inline(never)]
    fn call_value(&mut self, args: &'a [Arg], span: Span, cursor: &mut ChainCursor<'a>) {
        let (base, count, callee) = (cursor.base, args.len() as u16, cursor.value);
        if is_positional(args) {
            self.emit(Instr::Call { base, count, callee }, span);
        } else {
            self.deliver(callee, Dest::Temp(base), span);
            let names = self.arg_names(args);
            self.emit(Instr::CallNamed { base, count, names }, span);
        }
        self.end_call(cursor);
    }

    fn end_call(&mut self, cursor: &mut ChainCursor<'a>) {
        cursor.value = cursor.base;
        cursor.inside = false;
        self.frame.top = cursor.base.index() + 1;
    }

    fn arg_names(&mut self, args: &'a [Arg]) -> Ref {
        let named = args.iter().filter_map(|arg| Some((arg.name.as_ref()?, arg.lazy)));
        let mut names = Vec::with_capacity(named.clone().count());
        for (key, lazy) in named {
            self.charge_for::<ArgName>();
            let name = if let Key::Name(name) = key { Some(self.string(&name.text)) } else { None };
            names.push(ArgName { name, lazy, span: key.span() });
        }
        add(&mut self.program.arg_names, names)
    }

    #[inline(never)]
    fn method_call(&mut self, name: &'a Ident, args: &'a [Arg], cursor: &mut ChainCursor<'a>) {
        self.arguments(args);
        let (base, object, site) =
            (cursor.base, cursor.value, self.site(Some(&name.text), cursor.inside, false));
        self.program.sites[site].leads_to =
            if is_positional(args) { cursor.value_leads_to() } else { LeadsTo::Callee };
        if is_positional(args) {
            self.emit(Instr::CallAttr { base, count: args.len() as u16, object, site }, name.span);
            self.end_call(cursor);
        } else {
            self.emit(Instr::GetAttr { dst: base, object, site }, name.span);
            cursor.value = base;
            self.call_value(args, name.span, cursor);
        }
    }

    /// Compiles `name(…)` if one instruction can both find and call the name, and says whether it did.
    #[inline(never)]
    fn call_by_name(&mut self, name: &'a Ident, cursor: &mut ChainCursor<'a>) -> bool {
        let Some(Link { kind: LinkKind::Call(args), .. }) = cursor.links.first() else { return false };
        match self.storage(name) {
            Storage::Top { cell, mutable: false } if is_positional(args) => {
                self.arguments(args);
                self.emit(Instr::CallTop { base: cursor.base, count: args.len() as u16, cell }, name.span);
                self.end_call(cursor);
            }
            Storage::Attribute(member) => {
                let owner = self.owner(member);
                cursor.value = self.reach(owner, cursor.base, name.span);
                cursor.inside = true;
                cursor.next();
                self.method_call(name, args, cursor);
                return true;
            }
            _ => return false,
        }
        cursor.next();
        true
    }

    /// The first link after `super`, and the call of it if there is one.
    #[inline(never)]
    fn super_link(&mut self, cursor: &mut ChainCursor<'a>) {
        let Some(link) = cursor.next() else { return };
        let (member, base) = (self.member_at(0), cursor.base);
        match &link.kind {
            LinkKind::Attr { name, optional } => {
                let args = if *optional { None } else { cursor.call() };
                if let Some(args) = args {
                    self.arguments(args);
                }
                self.super_attribute(name, *optional, args, cursor);
            }
            LinkKind::Index(name) => {
                self.members[member].super_use.any = true;
                let name = self.operand(name, NO_LATER_CODE);
                let (holder, receiver) = self.holder_and_receiver(link.span);
                self.emit(Instr::GetSuperBy { dst: cursor.target(), holder, receiver, name }, link.span);
            }
            LinkKind::Decoratee { .. } | LinkKind::Call(_) => unreachable!("the parser refuses these"),
        }
        self.frame.top = base.index() + 1;
    }

    /// `super.name`, or with `args`, which are in the window, the call of it.
    #[inline(never)]
    fn super_attribute(
        &mut self,
        name: &'a Ident,
        optional: bool,
        args: Option<&'a [Arg]>,
        cursor: &mut ChainCursor<'a>,
    ) {
        let (base, span, site) = (cursor.base, name.span, self.super_site(&name.text, optional));
        if args.is_none_or(is_positional) {
            self.program.sites[site].leads_to = cursor.value_leads_to();
        }
        if let Some(args) = args.filter(|args| is_positional(args)) {
            let member = &self.members[self.member_at(0)];
            let (holder, receiver) = (member.holder(), member.receiver());
            self.read(Storage::Value(receiver), None, Dest::Temp(register(base.index() + 1)), span);
            let holder = self.reach(holder, base, span);
            self.emit(Instr::CallSuper { base, count: args.len() as u16, holder, site }, span);
            return self.end_call(cursor);
        }
        let (holder, receiver) = self.holder_and_receiver(span);
        let read = |dst| Instr::GetSuper { dst, holder, receiver, site };
        match args {
            Some(args) => {
                self.emit(read(base), span);
                self.call_value(args, span, cursor);
            }
            None => self.read_site(optional, span, cursor, read),
        }
    }

    /// A site for `super.name`, whose use is noted in the innermost member.
    pub(super) fn super_site(&mut self, name: &'a str, optional: bool) -> Ref {
        let (site, member) = (self.site(Some(name), true, optional), self.member_at(0));
        self.members[member].super_use.names.push(self.program.sites[site].name);
        site
    }

    pub(super) fn holder_and_receiver(&mut self, span: Span) -> (Reg, Reg) {
        let member = &self.members[self.member_at(0)];
        let (holder, receiver) = (member.holder(), member.receiver());
        (self.reach_anywhere(holder, span), self.reach_anywhere(receiver, span))
    }
}
