//! Object literals. The members' code is compiled first, since it decides what the literal captures.

use std::mem;

use phiscript_syntax::Span;
use phiscript_syntax::ast::{
    self, Attribute, BinaryOp, Block, Definition, Expr, ExprKind, Key, LiteralId, Object,
};

use crate::codegen::batches::{Batch, Join};
use crate::codegen::compiler::{Compiler, OpenMember, add};
use crate::codegen::function::TraceName;
use crate::codegen::storage::{Captures, Dest, Storage};
use crate::codegen::tree::{declared, is_public};
use crate::{FunctionKind, Instr, Literal, Member, MemberKey, MemberKind, Ref, Reg, SuperUse};

/// A literal whose members are being compiled.
struct OpenLiteral {
    id: LiteralId,
    extends: bool,
    literal: Literal,
    captures: Captures,
    /// What the member that was finished last reads through `super`.
    super_use: SuperUse,
    /// For each `[k] with t` and `[k] += t`, the register from which its code captures the key.
    kept_keys: Vec<Reg>,
}

fn empty_literal(span: Span, members: usize) -> Literal {
    Literal {
        span,
        members: Vec::with_capacity(members),
        privates: Vec::new(),
        assertions: Vec::new(),
        super_use: SuperUse::default(),
        captures: 0,
    }
}

fn with_distinct_names(mut super_use: SuperUse) -> SuperUse {
    super_use.names.sort_unstable();
    super_use.names.dedup();
    super_use.names.shrink_to_fit();
    super_use
}

impl<'a> Compiler<'a> {
    /// With `extends`, the literal is that of an `extend`.
    #[inline(never)]
    pub(super) fn object(&mut self, object: &'a Object, extends: bool, dest: Dest) {
        if !object.clauses.is_empty() {
            return self.object_comprehension(object, extends, dest);
        }
        let (literal, draft) = self.define(object, extends);
        let mut batch = Batch::new(self, Join::Object(literal), dest, object.span);
        self.object_operands(object, &draft, &mut batch);
        batch.finish(self, dest);
    }

    #[inline(never)]
    fn object_comprehension(&mut self, object: &'a Object, extends: bool, dest: Dest) {
        let list = self.scratch(dest);
        let (dst, mut literal) = (dest.or(list), 0);
        self.comprehension(&object.clauses, list, object.span, |compiler, batch| {
            let draft;
            (literal, draft) = compiler.define(object, extends);
            compiler.object_operands(object, &draft, batch);
        });
        self.emit(Instr::NewObjectFrom { dst, list, literal }, object.span);
        self.deliver(dst, dest, object.span);
    }

    fn object_operands(&mut self, object: &'a Object, draft: &OpenLiteral, batch: &mut Batch) {
        let mut kept_keys = draft.kept_keys.iter();
        for member in &object.members {
            let ast::Member::Attribute(Attribute { key, definition, .. }) = member else { continue };
            if let Key::Computed(key) = key {
                let reg = batch.next(self);
                self.expr(key, Dest::Temp(reg));
                if matches!(definition, Definition::With(_) | Definition::Add(_))
                    && let Some(&kept) = kept_keys.next()
                {
                    self.deliver(reg, Dest::Var(kept), key.span);
                }
            }
            if let Definition::Value(value) = definition {
                let (dest, top) = (Dest::Temp(batch.next(self)), self.frame.top);
                self.attribute_value(key, value, dest);
                self.frame.top = top;
            }
        }
        batch.add_captures(self, &draft.captures.slots);
    }

    fn attribute_value(&mut self, key: &'a Key, value: &'a Expr, dest: Dest) {
        match &value.kind {
            ExprKind::If(chain) => self.if_chain(chain, true, dest, value.span),
            _ => self.named_value(value, if let Key::Name(name) = key { Some(name) } else { None }, dest),
        }
    }

    /// Compiles the members' code, and adds the literal to the program.
    #[inline(never)]
    fn define(&mut self, object: &'a Object, extends: bool) -> (Ref, Box<OpenLiteral>) {
        let mut draft = self.draft(object, extends);
        for member in &object.members {
            match member {
                ast::Member::Attribute(attribute) => {
                    let kind = self.definition(attribute, &mut draft);
                    self.add_attribute(attribute, kind, &mut draft);
                }
                _ => self.unlisted_member(member, &mut draft),
            }
        }
        (self.add_literal(&mut draft), draft)
    }

    #[inline(never)]
    fn draft(&mut self, object: &'a Object, extends: bool) -> Box<OpenLiteral> {
        let (mut attributes, mut index) = (0, 0);
        for member in &object.members {
            match member {
                ast::Member::Attribute(_) => attributes += 1,
                ast::Member::Private { name, .. } => {
                    if let Some(id) = self.binding(name) {
                        self.set_storage(id, Storage::Private { member: self.members.len(), index });
                    }
                    index += 1;
                }
                ast::Member::Assert(_) => {}
            }
        }
        Box::new(OpenLiteral {
            id: object.id,
            extends,
            literal: empty_literal(object.span, attributes),
            captures: Captures::default(),
            super_use: SuperUse::default(),
            kept_keys: Vec::new(),
        })
    }

    #[inline(never)]
    fn add_literal(&mut self, draft: &mut OpenLiteral) -> Ref {
        let mut literal = mem::replace(&mut draft.literal, empty_literal(Span::default(), 0));
        literal.super_use = with_distinct_names(literal.super_use);
        literal.captures = draft.captures.slots.len() as u16;
        self.charge_for::<Literal>();
        add(&mut self.program.literals, literal)
    }

    #[inline(never)]
    fn add_attribute(&mut self, attribute: &'a Attribute, kind: MemberKind, draft: &mut OpenLiteral) {
        let key = match &attribute.key {
            Key::Name(name) => MemberKey::Name(self.string(&name.text)),
            Key::Decoratee(_) => MemberKey::Decoratee,
            Key::Computed(_) => MemberKey::Computed,
        };
        let conditional = matches!(
            &attribute.definition,
            Definition::Void(Some(text)) | Definition::Formula(text) | Definition::Value(text)
                if text.is_conditional()
        );
        let super_use = with_distinct_names(mem::take(&mut draft.super_use));
        let &Attribute { var, hidden, span, .. } = attribute;
        self.frame.span = span;
        self.charge_for::<Member>();
        draft.literal.members.push(Member { key, kind, var, hidden, conditional, super_use, span });
    }

    #[inline(never)]
    fn definition(&mut self, attribute: &'a Attribute, draft: &mut OpenLiteral) -> MemberKind {
        use FunctionKind::{Formula, Getter, Method};
        let key = &attribute.key;
        let (kind, member_kind): (_, fn(Ref) -> MemberKind) = match &attribute.definition {
            Definition::Void(None) => return MemberKind::Void,
            Definition::Value(_) => return MemberKind::Value,
            Definition::Void(Some(text)) | Definition::Formula(text) => {
                self.open_member(Formula, &[], draft);
                self.attribute_value(key, text, Dest::Return);
                let is_default = matches!(attribute.definition, Definition::Void(_));
                (Formula, if is_default { MemberKind::Default } else { MemberKind::Formula })
            }
            Definition::With(right) | Definition::Add(right) => {
                self.amendment(attribute, right, draft);
                (Formula, MemberKind::Formula)
            }
            Definition::Getter(body) => {
                self.open_member(Getter, &[], draft);
                self.expr(body, Dest::Return);
                (Getter, MemberKind::Getter)
            }
            Definition::Method(function) => {
                self.open_member(Method, &function.params, draft);
                self.function_body(function);
                (Method, MemberKind::Method)
            }
        };
        member_kind(self.close_member(TraceName::of(kind, key), draft))
    }

    /// Opens the member `a with right` or `a += right`, and writes its code.
    #[inline(never)]
    fn amendment(&mut self, attribute: &'a Attribute, right: &'a Expr, draft: &mut OpenLiteral) {
        let (dst, span) = (self.read_own_super(&attribute.key, draft), attribute.key.span());
        if matches!(attribute.definition, Definition::With(_)) {
            self.temporary(right);
            self.emit(Instr::With { dst, first: dst, count: 2 }, span);
        } else {
            self.operator(BinaryOp::Add, dst, dst, right, span);
        }
        self.deliver(dst, Dest::Return, span);
    }

    /// Opens a formula that starts by reading the definition below its own into the topmost register.
    #[inline(never)]
    fn read_own_super(&mut self, key: &'a Key, draft: &mut OpenLiteral) -> Reg {
        let (holder, receiver, span) = (Reg::CALLEE, Reg::RECEIVER, key.span());
        if let Key::Name(name) = key {
            self.open_member(FunctionKind::Formula, &[], draft);
            let (dst, site) = (self.push(), self.super_site(&name.text, false));
            self.emit(Instr::GetSuper { dst, holder, receiver, site }, span);
            return dst;
        }
        let kept = self.push();
        draft.kept_keys.push(kept);
        let kept = self.slot(kept);
        self.open_member(FunctionKind::Formula, &[], draft);
        let (dst, member) = (self.reach_anywhere(kept, span), self.member_at(0));
        self.members[member].super_use.own = true;
        self.emit(Instr::GetSuperBy { dst, holder, receiver, name: dst }, span);
        dst
    }

    /// A `let` or `assert` member.
    #[inline(never)]
    fn unlisted_member(&mut self, member: &'a ast::Member, draft: &mut OpenLiteral) {
        match member {
            ast::Member::Private { name, value, .. } => {
                let kind = FunctionKind::Formula;
                self.open_member(kind, &[], draft);
                self.named_value(value, Some(name), Dest::Return);
                let code = self.close_member(TraceName { kind, name: &name.text, span: name.span }, draft);
                draft.literal.privates.push(code);
            }
            ast::Member::Assert(assertion) => {
                let (kind, span) = (FunctionKind::Assertion, assertion.span);
                self.open_member(kind, &[], draft);
                self.assertion(assertion);
                self.emit(Instr::ReturnNull, span);
                let code = self.close_member(TraceName { kind, name: "", span }, draft);
                draft.literal.assertions.push(code);
            }
            ast::Member::Attribute(_) => {}
        }
        draft.literal.super_use.names.append(&mut draft.super_use.names);
        draft.literal.super_use.any |= mem::take(&mut draft.super_use.any);
    }

    #[inline(never)]
    fn open_member(&mut self, kind: FunctionKind, params: &'a [ast::Param], draft: &mut OpenLiteral) {
        self.open_frame(params, &mut draft.captures);
        self.frame.captures_register = self.push();
        let owner = draft.extends.then(|| self.push());
        self.members.push(OpenMember {
            literal: draft.id,
            depth: self.depth(),
            receiver_is_holder: matches!(kind, FunctionKind::Formula | FunctionKind::Assertion),
            owner,
            reads_owner: false,
            super_use: SuperUse::default(),
        });
    }

    #[inline(never)]
    fn close_member(&mut self, title: TraceName, draft: &mut OpenLiteral) -> Ref {
        let mut prologue = Vec::new();
        if self.frame.reads_captures {
            prologue.push(Instr::LoadCaptures { dst: self.frame.captures_register });
        }
        if let Some(member) = self.members.pop() {
            prologue.extend(member.owner.filter(|_| member.reads_owner).map(|dst| Instr::LoadOwner { dst }));
            draft.super_use = member.super_use;
        }
        self.close_frame(title, &prologue, &mut draft.captures)
    }

    /// Returns the object of the file's `pub` declarations.
    #[inline(never)]
    pub(super) fn public_object(&mut self, block: &'a Block) {
        let index = add(&mut self.program.literals, empty_literal(block.span, 0));
        let mut batch = Batch::new(self, Join::Object(index), Dest::Return, block.span);
        for statement in block.statements.iter().filter(|statement| is_public(statement)) {
            for name in declared(statement) {
                if self.binding(name).is_none() {
                    continue;
                }
                let reg = batch.next(self);
                self.read(self.storage(name), None, Dest::Temp(reg), name.span);
                let key = MemberKey::Name(self.string(&name.text));
                self.charge_for::<Member>();
                self.program.literals[index].members.push(Member {
                    key,
                    kind: MemberKind::Value,
                    var: false,
                    hidden: false,
                    conditional: false,
                    super_use: SuperUse::default(),
                    span: statement.span,
                });
            }
        }
        batch.finish(self, Dest::Return);
    }
}
