//! The closure that stands for a Rust function, in a `#[methods]` block or a module.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Attribute, Error, FnArg, Result, ReturnType, Signature, Type, parse_quote};

use crate::options::{Options, is_operator, is_ours};
use crate::parameters::{Parameter, is_state, parameters, refusal};
use crate::results::{Conversion, described_as, mutable_reference};
use crate::types::{bare, copied, elided, last_segment, located_at, mapped};

/// The most that a native takes, besides the receiver and the context.
pub const MOST_PARAMETERS: usize = 8;

/// The compiler knows `#[phi]` only inside a derive.
pub fn strip_options(attributes: &mut Vec<Attribute>, signature: Option<&mut Signature>) {
    attributes.retain(|attribute| !is_ours(attribute));
    for input in signature.into_iter().flat_map(|signature| &mut signature.inputs) {
        if let FnArg::Typed(typed) = input {
            strip_options(&mut typed.attrs, None);
        }
    }
}

pub struct Native<'a> {
    signature: &'a Signature,
    options: &'a Options,
    /// The receiver is the first, if there is one.
    parameters: Vec<Parameter>,
    pub is_method: bool,
    /// It is an interface's method, which returns a future of the signature's result.
    returns_future: bool,
}

impl<'a> Native<'a> {
    /// `signature` has no `Self` in it.
    pub fn new(signature: &'a Signature, options: &'a Options, is_method: bool) -> Result<Native<'a>> {
        if let Some(token) = signature.unsafety {
            return Err(refusal(&token, "an `unsafe` function"));
        }
        if let Some(constant) = signature.generics.const_params().next() {
            return Err(refusal(constant, "a function that is generic over a constant"));
        }
        let native = Native {
            signature,
            options,
            parameters: parameters(signature, options.has("lookup"))?,
            is_method,
            returns_future: false,
        };
        if native.arguments().count() > MOST_PARAMETERS {
            return Err(refusal(&signature.ident, "a function of more than 8 parameters"));
        }
        Ok(native)
    }

    /// Makes it the method of an interface, whose `dyn` type is `__D`.
    pub fn of_interface(mut self, is_mutable: bool, returns_future: bool) -> Result<Native<'a>> {
        if let Some(provided) = self.parameters.iter().find(|it| it.is_context || is_state(&it.ty)) {
            return Err(Error::new_spanned(
                &provided.ty,
                "Rust passes all the arguments of an interface's method",
            ));
        }
        let (this, mutable) = (&mut self.parameters[0], is_mutable.then(|| quote!(mut)));
        if returns_future {
            this.ty = parse_quote!(&#mutable __D);
            self.parameters.iter_mut().for_each(Parameter::make_lasting);
        } else {
            let (variable, get) = (&this.variable, if is_mutable { quote!(get_mut) } else { quote!(get) });
            (this.ty, this.passed) =
                (parse_quote!(__phi::This<'_, __D, #is_mutable>), quote!(unsafe { #variable.#get() }));
        }
        Ok(Native { returns_future, ..self })
    }

    /// The parameters but the receiver and the context.
    fn arguments(&self) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(|parameter| !parameter.is_context).skip(usize::from(self.is_method))
    }

    /// How many of those scripts fill.
    pub fn count(&self) -> usize {
        self.arguments().filter(|parameter| !is_state(&parameter.ty)).count()
    }

    /// Statements that tell `__members` which remote derives it needs.
    pub fn needs(&self) -> TokenStream {
        let all =
            self.parameters.iter().filter_map(|it| it.needs.as_ref()).chain(self.options.argument("with"));
        quote!(#(__members.needs::<#all>();)*)
    }

    /// An expression that makes the `Function`, which calls `path` and is known as `name`.
    pub fn function(&self, path: &TokenStream, name: &str) -> Result<TokenStream> {
        let (span, is_method, doc) = (self.signature.ident.span(), self.is_method, &self.options.doc);
        let passed = self
            .parameters
            .iter()
            .map(|it| if it.is_context { quote!(__context) } else { it.passed.clone() });
        let call = quote!(#path(#(#passed),*));
        let output = match &self.signature.output {
            ReturnType::Type(_, output) => elided(output).0,
            ReturnType::Default => parse_quote!(()),
        };
        let (closure, gives) =
            match (mutable_reference(&output).zip(self.lender()), self.options.flag("lookup")) {
                (Some((_, whole)), _) if elided(whole).1 => self.building(&call, whole, &output)?,
                (Some((child, whole)), _) => self.lending(
                    &call,
                    whole,
                    &described_as(&output, &parse_quote!(__phi::Copied<'_, #child>)),
                ),
                (None, Some(flag)) => {
                    return Err(Error::new(flag.span(), "a `lookup` takes `&mut self` and returns a `&mut`"));
                }
                (None, None) if self.returns_future => (self.waiting(&call, output)?, quote!()),
                (None, None) => self.converting(&call, output)?,
            };
        let (closure, names) = (located_at(closure, span), self.arguments().map(|it| &it.name));
        let operand = self
            .arguments()
            .next()
            .filter(|_| is_method && is_operator(name) && self.arguments().count() == 1);
        let operand = operand.map(|Parameter { ty, .. }| quote!(.operator::<#ty, _>()));
        Ok(quote_spanned! {span=>
            __phi::Function::of::<_, _, #is_method>(#closure).parameters([#(#names),*]).doc(#doc) #gives #operand
        })
    }

    /// The `T` of a receiver that is a `&mut T`.
    fn lender(&self) -> Option<&Type> {
        match bare(&self.parameters.first().filter(|_| self.is_method)?.ty) {
            Type::Reference(reference) => reference.mutability.map(|_| &*reference.elem),
            _ => None,
        }
    }

    fn inputs<'p>(parameters: impl Iterator<Item = &'p Parameter>) -> TokenStream {
        parameters.map(|Parameter { variable, ty, .. }| quote!(#variable: #ty,)).collect()
    }

    /// The closure of a method that returns a `&mut`.
    fn lending(&self, call: &TokenStream, whole: &Type, gives: &Type) -> (TokenStream, TokenStream) {
        let (this, inputs) = (&self.parameters[0].variable, Native::inputs(self.arguments()));
        let part = quote_spanned!(self.signature.output.span()=> __phi::Part::part(#call));
        let place = match self.options.has("lookup") {
            true => {
                let kept = self.arguments().map(|it| &it.variable);
                quote!(__lender.look_up(__context, (#(::std::clone::Clone::clone(&#kept),)*), move |#this| #part))
            }
            false => quote!(__lender.lend(__context, |#this, __context| #part)),
        };
        let closure =
            quote!(|__context: &mut __phi::Context<'_>, __lender: __phi::Lender<'_, #whole>, #inputs| #place);
        (closure, quote!(.giving::<#gives, _>().in_place()))
    }

    /// The closure of a method that returns `self`, of a type with a lifetime.
    fn building(
        &self,
        call: &TokenStream,
        whole: &Type,
        output: &Type,
    ) -> Result<(TokenStream, TokenStream)> {
        let name = |ty: &Type| last_segment(ty).map(|last| last.ident.clone());
        if !matches!(bare(output), Type::Reference(to) if name(&to.elem) == name(whole))
            || self.options.has("lookup")
        {
            return Err(refusal(
                output,
                "a method of a type with a lifetime that returns any `&mut` but `&mut Self`",
            ));
        }
        let (this, inputs) = (
            &self.parameters[0].variable,
            Native::inputs(self.parameters.iter().filter(|it| !it.is_context)),
        );
        let closure = quote! {
            |__context: &mut __phi::Context<'_>, __receiver: __phi::Receiver<'_>, #inputs| {
                let (__own, __result) = (::std::ptr::from_ref(&*#this).cast(), #call);
                __receiver.for_result(__context, __own, __result)
            }
        };
        Ok((closure, quote!(.giving_scoped::<#whole>().in_place())))
    }

    /// The closure of an interface's async method. The method itself is called at once, since what it borrows need not
    /// be `Sync`; only its future goes on later.
    fn waiting(&self, call: &TokenStream, mut output: Type) -> Result<TokenStream> {
        let inputs = self.parameters.iter().map(|Parameter { variable, ty, .. }| quote!(mut #variable: #ty,));
        let owned = mapped(&mut output, quote!(__result), &mut |ty, value| {
            let is_text = matches!(ty, Type::Reference(_));
            if is_text {
                *ty = parse_quote!(::std::string::String);
            }
            Ok(is_text.then(|| quote!(::std::string::String::from(#value))))
        })?;
        let mut conversion =
            Conversion { adapter: self.options.adapter(), has_references: true, borrows: false };
        let result = conversion.apply(&mut output, quote!(__result))?;
        Ok(quote! {
            |#(#inputs)*| __phi::Later::begin(async move {
                let __result = match #call {
                    __future => {
                        __phi::begun().await;
                        __future.await
                    }
                };
                let __result = #owned;
                #result
            })
        })
    }

    fn converting(&self, call: &TokenStream, mut output: Type) -> Result<(TokenStream, TokenStream)> {
        let inputs = Native::inputs(self.parameters.iter().filter(|it| !it.is_context));
        let has_references =
            self.parameters.iter().any(|it| elided(&it.ty).1) || self.signature.asyncness.is_some();
        let mut conversion = Conversion { adapter: self.options.adapter(), has_references, borrows: false };
        let span: Span = output.span();
        let result = conversion.apply(&mut output, quote!(__result))?;
        let with_context = quote!(__context: &mut __phi::Context<'_>, #inputs);
        Ok(match (self.signature.asyncness, conversion.borrows) {
            (Some(_), true) => {
                return Err(refusal(&self.signature.output, "an `async fn` whose result borrows"));
            }
            (Some(_), false) => (
                quote!(|#inputs| __phi::Later::new(async move { let __result = #call.await; #result })),
                quote!(),
            ),
            // The result is converted before the borrows end.
            (None, true) => {
                let convert = quote_spanned!(span=> __phi::Converted::new(__context, #result));
                (quote!(|#with_context| { let __result = #call; #convert }), quote!(.giving::<#output, _>()))
            }
            (None, false) if self.parameters.iter().any(|it| it.is_context) => {
                (quote!(|#with_context| { let __result = #call; #result }), quote!())
            }
            (None, false) => (quote!(|#inputs| { let __result = #call; #result }), quote!()),
        })
    }
}

/// A function that gives the constant at `path` as scripts get it.
pub fn constant(path: &TokenStream, ty: &Type, options: &Options) -> Result<TokenStream> {
    let value = match options.adapter() {
        Some(adapter) => Conversion { adapter: Some(adapter), has_references: false, borrows: false }
            .apply(&mut ty.clone(), path.clone())?,
        None => mapped(&mut ty.clone(), path.clone(), &mut copied)?,
    };
    Ok(quote_spanned!(ty.span()=> (|| #value) as fn() -> _))
}
