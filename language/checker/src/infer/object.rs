//! Makes objects from literals, and asks which of their voids are filled.

use std::rc::Rc;

use ahash::AHashSet;
use phiscript_syntax::Span;
use phiscript_syntax::ast::{self, Definition, Key};

use super::solver::Solver;
use crate::model::check::Mode;
use crate::model::code::Visit;
use crate::model::object::{Layer, Object, Recipe};
use crate::model::row::{Member, MemberKind, Row};
use crate::model::table::{LayerId, Name, ObjectId};
use crate::model::value::{Atom, Value};

impl<'a> Solver<'a> {
    pub fn recipe(&self, object: ObjectId) -> &Recipe {
        &self.objects.table[object].recipe
    }

    pub fn row(&self, layer: LayerId) -> &Rc<Row<'a>> {
        &self.objects.layers[layer].row
    }

    pub(super) fn object_literal(&mut self, literal: &'a ast::Object) -> Value {
        let layer = self.literal_layer(literal);
        self.single_layer_object(literal.span, layer).into()
    }

    pub(super) fn literal_layer(&mut self, literal: &'a ast::Object) -> LayerId {
        let row = self.row_of(literal);
        let layer = self.layer(literal.span, Vec::new(), |_| row);
        self.rounds(&literal.clauses, |solver| solver.literal_values(literal, layer));
        layer
    }

    fn literal_values(&mut self, literal: &'a ast::Object, layer: LayerId) {
        self.budget.spend(literal.members.len());
        for (index, member) in literal.members.iter().enumerate() {
            let ast::Member::Attribute(attribute) = member else { continue };
            if let Key::Computed(key) = &attribute.key {
                let name = self.evaluate(key);
                self.expect(&name, key, "a computed name must be a String", |atom| {
                    matches!(atom, Atom::String(_))
                });
            }
            if let Definition::Value(text) = &attribute.definition {
                let value = self.evaluate(text);
                self.write(self.objects.layers[layer].values.plus(index), &value);
            }
        }
    }

    /// The layer that the expression at `span` makes in this activation, one for each list of `names`.
    pub(super) fn layer(
        &mut self,
        span: Span,
        names: Vec<Name>,
        row: impl FnOnce(&mut Self) -> Rc<Row<'a>>,
    ) -> LayerId {
        let key = (self.frame.activation, span, names);
        if let Some(&layer) = self.objects.layer_ids.get(&key) {
            return layer;
        }
        let row = row(self);
        let values = self.cells.allocate(row.members.len());
        let layer = self.objects.layers.push(Layer { row, scope: self.frame.activation, values });
        self.objects.layer_ids.insert(key, layer);
        layer
    }

    /// An object that the language makes, such as the value of a file or a caught error.
    pub(super) fn record_object(&mut self, span: Span, attributes: &[(Member, Value)]) -> Atom {
        let names = attributes.iter().filter_map(|(member, _)| member.name).collect();
        let layer =
            self.layer(span, names, |_| Rc::new(Row::of(attributes.iter().map(|(member, _)| *member))));
        for (index, (_, value)) in attributes.iter().enumerate() {
            self.write(self.objects.layers[layer].values.plus(index), value);
        }
        self.single_layer_object(span, layer)
    }

    fn single_layer_object(&mut self, span: Span, layer: LayerId) -> Atom {
        Atom::Object(self.object(span, Recipe { layers: Rc::new([layer]), ..Recipe::default() }))
    }

    pub(super) fn object(&mut self, span: Span, recipe: Recipe) -> ObjectId {
        let creator = self.frame.activation;
        self.budget.spend(2 + recipe.layers.len());
        let key = (creator, span, recipe);
        if let Some(&object) = self.objects.by_recipe.get(&key) {
            return object;
        }
        let singular = self.at_main_top_level() && self.frame.loops == 0;
        let (recipe, made_at) = (key.2.clone(), self.here(span));
        let object = self.objects.table.push(Object {
            recipe,
            made_at,
            creator,
            singular,
            template: false,
            reused: false,
            read: false,
        });
        self.objects.by_recipe.insert(key, object);
        *self.objects.counts.entry((creator, span)).or_default() += 1;
        object
    }

    /// Like [`Self::object`], unless the expression has made too many, as one in a loop would for ever.
    pub(super) fn derived_object(&mut self, span: Span, recipe: Recipe) -> Option<ObjectId> {
        const MAX_PER_EXPRESSION: u32 = 48;
        const MAX_LAYERS: usize = 100;
        let creator = self.frame.activation;
        let crowded =
            self.objects.counts.get(&(creator, span)).is_some_and(|&count| count >= MAX_PER_EXPRESSION);
        let refused = recipe.layers.len() > MAX_LAYERS
            || crowded && !self.objects.by_recipe.contains_key(&(creator, span, recipe.clone()));
        (!refused).then(|| self.object(span, recipe))
    }

    /// A stand-in for whatever will be built from `object`: what it lacks is unknown, not missing.
    pub fn opened(&mut self, object: ObjectId) -> ObjectId {
        if self.recipe(object).open {
            return object;
        }
        let made_at = self.objects.table[object].made_at;
        let opened = self.object(made_at.span, Recipe { open: true, ..self.recipe(object).clone() });
        self.objects.table[opened].made_at = made_at;
        opened
    }

    /// The object itself if its voids are filled. A template is read only after others fill it, so for one
    /// this gives the open stand-in.
    pub fn presentable(&mut self, object: ObjectId) -> ObjectId {
        if self.is_complete(object) { object } else { self.opened(object) }
    }

    /// The voids that an application can fill, in order, and whether each has a default.
    pub fn unfilled_voids(&mut self, object: ObjectId) -> Vec<(Name, bool)> {
        let mut seen = AHashSet::new();
        let mut voids = Vec::new();
        for &layer in self.recipe(object).layers.clone().iter() {
            let row = self.row(layer).clone();
            for name in row.voids.iter().filter_map(|&index| row.members[index as usize].name) {
                if let Some(own) = self.own_definition(object, name, None)
                    && let MemberKind::Void(default) = own.member.kind
                    && seen.insert(name)
                {
                    voids.push((name, default.is_some()));
                }
            }
        }
        voids
    }

    /// Whether every void is filled or has a default.
    pub fn is_complete(&mut self, object: ObjectId) -> bool {
        self.unfilled_voids(object).iter().all(|&(_, has_default)| has_default)
    }

    /// Gives a value up to code that inference cannot see.
    pub(super) fn escape(&mut self, value: &Value, span: Span) {
        self.in_mode(Mode::Possible, |solver| solver.visit(value, Visit::Escape, span));
    }
}
