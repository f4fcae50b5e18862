//! A struct or an enum of plain data, as both derives see it.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Data, DeriveInput, Error, ExprPath, Fields, Generics, LitStr, Member, Path, Result, Type, parse_quote,
};

use super::options::{Options, Text};

const OF_TYPE: &[(&str, Text)] =
    &[("from", Text::Always), ("try_from", Text::Always), ("into", Text::Always)];
const OF_VARIANT: &[(&str, Text)] = &[("rename", Text::Always)];
/// The last two are only for a field that has a name.
const OF_FIELD: &[(&str, Text)] = &[
    ("skip", Text::Never),
    ("serde", Text::Never),
    ("as_string", Text::Never),
    ("rename", Text::Always),
    ("default", Text::Maybe),
];

pub struct Model<'a> {
    pub input: &'a DeriveInput,
    pub from: Option<Type>,
    pub try_from: Option<Type>,
    pub into: Option<Type>,
    /// The struct, or each variant.
    pub shapes: Vec<Shape>,
}

pub struct Shape {
    /// `Self`, or `Self::Variant`.
    pub path: TokenStream,
    /// The name that scripts use for a variant.
    pub variant: Option<String>,
    pub layout: Layout,
    pub fields: Vec<Field>,
}

/// As in the bindings.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Nothing,
    Whole,
    List,
    Object,
}

/// How a field is converted.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Plain,
    Serde,
    AsString,
    Skipped,
}

pub struct Field {
    pub member: Member,
    /// The variable that holds it.
    pub variable: Ident,
    pub name: String,
    pub ty: Type,
    pub way: Way,
    /// The function that gives its value when scripts give none.
    pub default: Option<TokenStream>,
    pub needs_default_trait: bool,
}

fn claim(taken: &mut Vec<String>, name: &str, span: Span) -> Result<()> {
    if taken.iter().any(|taken| taken == name) {
        let message = format!("scripts already know something as `{name}`: use `#[phi(rename = \"…\")]`");
        return Err(Error::new(span, message));
    }
    taken.push(name.to_owned());
    Ok(())
}

impl Model<'_> {
    pub fn of(input: &DeriveInput) -> Result<Model<'_>> {
        let options = Options::of(&input.attrs, "a type of plain data", OF_TYPE)?;
        options.at_most_one(&["from", "try_from"])?;
        let mut taken = Vec::new();
        let variant = |variant: &syn::Variant| {
            let (ident, options) = (&variant.ident, Options::of(&variant.attrs, "a variant", OF_VARIANT)?);
            let name = options.text("rename").map_or_else(|| ident.unraw().to_string(), LitStr::value);
            claim(&mut taken, &name, ident.span())?;
            Shape::of(quote!(Self::#ident), Some(name), &variant.fields)
        };
        let shapes = match &input.data {
            Data::Struct(data) => vec![Shape::of(quote!(Self), None, &data.fields)?],
            Data::Enum(data) => data.variants.iter().map(variant).collect::<Result<_>>()?,
            Data::Union(data) => return Err(Error::new(data.union_token.span, "a union is not plain data")),
        };
        let (from, try_from) = (options.parsed("from")?, options.parsed("try_from")?);
        Ok(Model { input, from, try_from, into: options.parsed("into")?, shapes })
    }

    pub fn is_enum(&self) -> bool {
        matches!(self.input.data, Data::Enum(_))
    }

    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.shapes.iter().flat_map(|shape| &shape.fields)
    }

    /// Whether `ty` names one of the type parameters.
    pub fn is_generic(&self, ty: &Type) -> bool {
        self.input.generics.type_params().any(|parameter| self.mentions(ty, &parameter.ident))
    }

    fn mentions(&self, ty: &Type, parameter: &Ident) -> bool {
        let mut search = Mentions { whole: &self.input.ident, parameter, is_found: false };
        search.visit_type_mut(&mut ty.clone());
        search.is_found
    }

    /// The generics, with `bound` on each parameter of a plain field and `Spelt` on each of an `as_string` field. A bound
    /// on a field's whole type would be circular for a recursive type.
    pub fn bounded(&self, bound: TokenStream) -> Generics {
        let mut generics = self.input.generics.clone();
        for parameter in self.input.generics.type_params().map(|parameter| &parameter.ident) {
            for (way, bound) in [(Way::Plain, &bound), (Way::AsString, &quote!(__phi::Spelt))] {
                if self.fields().any(|field| field.way == way && self.mentions(&field.ty, parameter)) {
                    generics.make_where_clause().predicates.push(parse_quote!(#parameter: #bound));
                }
            }
        }
        generics
    }

    /// An expression for the type that scripts see. `method` is the `Describer`'s, and `other` a type that stands in.
    pub fn description(&self, method: TokenStream, other: Option<&Type>) -> TokenStream {
        if let Some(other) = other {
            return quote!(__describer.#method(::std::marker::PhantomData::<#other>));
        }
        let has =
            |is_unit: bool| self.shapes.iter().any(|shape| (shape.layout == Layout::Nothing) == is_unit);
        let name = match &self.shapes[..] {
            [shape] if !self.is_enum() => {
                let parts =
                    shape.visible().map(Field::carrier).map(|part| quote!(__describer.#method(#part)));
                match shape.layout {
                    Layout::Nothing => "Null",
                    Layout::Object => "Object",
                    Layout::Whole => return quote!(#(#parts)*),
                    Layout::List if shape.visible().count() == 0 => "List",
                    Layout::List => return quote!(::std::format!("[{}]", [#(#parts),*].join(", "))),
                }
            }
            _ if !has(false) => "String",
            _ if !has(true) => "Object",
            _ => "String | Object",
        };
        quote!(::std::string::String::from(#name))
    }
}

/// Looks for a type parameter. Where a recursive type only hands it on to itself, it does not count.
struct Mentions<'a> {
    whole: &'a Ident,
    parameter: &'a Ident,
    is_found: bool,
}

impl VisitMut for Mentions<'_> {
    fn visit_path_mut(&mut self, path: &mut Path) {
        let first = path.segments.first().map(|segment| &segment.ident);
        self.is_found |= first == Some(self.parameter);
        if first != Some(self.whole) {
            visit_mut::visit_path_mut(self, path);
        }
    }
}

impl Shape {
    fn of(path: TokenStream, variant: Option<String>, given: &Fields) -> Result<Shape> {
        let (mut fields, mut taken) = (Vec::new(), Vec::new());
        for (index, (field, member)) in given.iter().zip(given.members()).enumerate() {
            let field = Field::of(field, member, index)?;
            if field.way != Way::Skipped {
                claim(&mut taken, &field.name, field.member.span())?;
            }
            fields.push(field);
        }
        let layout = match (given, &fields[..]) {
            (Fields::Named(_), fields) if variant.is_none() || !fields.is_empty() => Layout::Object,
            (_, []) => Layout::Nothing,
            _ if taken.len() == 1 => Layout::Whole,
            _ => Layout::List,
        };
        Ok(Shape { path, variant, layout, fields })
    }

    pub fn visible(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| field.way != Way::Skipped)
    }

    /// A pattern that puts each field into its variable.
    pub fn pattern(&self) -> TokenStream {
        let (path, fields) = (&self.path, &self.fields);
        let fields = fields.iter().map(|Field { member, variable, .. }| quote!(#member: #variable));
        quote!(#path { #(#fields),* })
    }
}

impl Field {
    fn of(field: &syn::Field, member: Member, index: usize) -> Result<Field> {
        let options = match field.ident {
            Some(_) => Options::of(&field.attrs, "a field of plain data", OF_FIELD)?,
            None => Options::of(&field.attrs, "a field without a name", &OF_FIELD[..3])?,
        };
        options.at_most_one(&["skip", "serde", "as_string"])?;
        options.at_most_one(&["skip", "rename"])?;
        let ways = [("skip", Way::Skipped), ("serde", Way::Serde), ("as_string", Way::AsString)];
        let way =
            ways.into_iter().find(|(name, _)| options.find(name).is_some()).map_or(Way::Plain, |it| it.1);
        let own_name =
            field.ident.as_ref().map_or_else(|| index.to_string(), |ident| ident.unraw().to_string());
        let (ty, function) = (field.ty.clone(), options.parsed::<ExprPath>("default")?);
        let needs_default_trait =
            function.is_none() && (way == Way::Skipped || options.find("default").is_some());
        let default = match needs_default_trait {
            true => Some(quote_spanned!(ty.span()=> <#ty as ::std::default::Default>::default)),
            false => function.map(ToTokens::into_token_stream),
        };
        let name = options.text("rename").map_or(own_name, LitStr::value);
        Ok(Field {
            member,
            variable: format_ident!("__field{index}"),
            name,
            ty,
            way,
            default,
            needs_default_trait,
        })
    }

    /// An expression whose type is `PhantomData` of an `as_string` field's wrapper.
    pub fn wrapper(&self) -> TokenStream {
        crate::external::wrapper("as_string", &self.ty.to_token_stream())
    }

    /// An expression whose type is `PhantomData` of the type that converts it.
    pub fn carrier(&self) -> TokenStream {
        let ty = &self.ty;
        match self.way {
            Way::Plain | Way::Skipped => quote_spanned!(ty.span()=> ::std::marker::PhantomData::<#ty>),
            Way::Serde => quote_spanned!(ty.span()=> ::std::marker::PhantomData::<::phiscript::Serde<#ty>>),
            Way::AsString => {
                let wrapper = self.wrapper();
                quote_spanned!(ty.span()=> __phi::carrier(#wrapper))
            }
        }
    }
}
