//! The derives of `perspect-sdk`, which turn doc comments into an operator's description.

use proc_macro::TokenStream;
use proc_macro2::TokenStream as Tokens;
use quote::quote;
use syn::ext::IdentExt;
use syn::{
    Attribute, Data, DeriveInput, Error, Expr, Field, LitStr, Meta, Result, parse_macro_input,
};

/// Describes an operator: the struct's doc comment is its help, and each field is a parameter.
///
/// A fenced block marked `toml example` in the doc comment is a worked example, which
/// `perspect plugin test` runs.
///
/// On the struct, `#[operator(...)]` takes:
/// - `name = "..."`: by default the struct's name in kebab case;
/// - `inputs = ["beams", "slabs"]`: the names of the source views;
/// - `variadic`: the last input may repeat;
/// - `extensions = ["csv"]` and `signatures = ["ISO-10303-21"]`: the files that it reads or writes.
///
/// On a field, `#[param(...)]` takes:
/// - `default = "6 in"`: as a user would write it;
/// - `setting`: the project's setting of the same name comes before the default.
#[proc_macro_derive(Params, attributes(operator, param))]
pub fn derive_params(input: TokenStream) -> TokenStream {
    params(&parse_macro_input!(input)).unwrap_or_else(Error::into_compile_error).into()
}

/// Makes an enum of unit variants a parameter type. Add `#[serde(rename_all = "kebab-case")]`.
#[proc_macro_derive(Choice)]
pub fn derive_choice(input: TokenStream) -> TokenStream {
    choice(&parse_macro_input!(input)).unwrap_or_else(Error::into_compile_error).into()
}

fn params(input: &DeriveInput) -> Result<Tokens> {
    let ident = &input.ident;
    let fields = match &input.data {
        Data::Struct(data) if matches!(data.fields, syn::Fields::Named(_)) => &data.fields,
        _ => {
            return Err(Error::new_spanned(
                ident,
                "an operator is a struct with braces, even if empty",
            ));
        }
    };
    let mut name = kebab(&ident.to_string());
    let mut extras = Vec::new();
    for attribute in input.attrs.iter().filter(|a| a.path().is_ident("operator")) {
        attribute.parse_nested_meta(|meta| {
            let key = &meta.path;
            if key.is_ident("name") {
                name = meta.value()?.parse::<LitStr>()?.value();
            } else if key.is_ident("variadic") {
                extras.push(quote!(#key: true));
            } else if ["inputs", "extensions", "signatures"].iter().any(|known| key.is_ident(known))
            {
                let list: Expr = meta.value()?.parse()?;
                extras.push(quote!(#key: #list.map(String::from).into()));
            } else {
                return Err(meta.error("expected name, inputs, variadic, extensions or signatures"));
            }
            Ok(())
        })?;
    }
    let params = fields.iter().map(param).collect::<Result<Vec<_>>>()?;
    let (help, examples) = split_examples(&doc(&input.attrs));
    Ok(quote! {
        impl ::perspect_sdk::Params for #ident {
            const NAME: &'static str = #name;

            fn describe() -> ::perspect_sdk::wire::OperatorInfo {
                ::perspect_sdk::wire::OperatorInfo {
                    name: #name.into(),
                    help: #help.into(),
                    params: vec![#(#params),*],
                    examples: vec![#(#examples.into()),*],
                    #(#extras,)*
                    ..Default::default()
                }
            }
        }
    })
}

fn param(field: &Field) -> Result<Tokens> {
    let name = field.ident.as_ref().map(|ident| ident.unraw().to_string());
    let (ty, help) = (&field.ty, doc(&field.attrs).replace('\n', " "));
    let (mut default, mut setting) = (quote!(None), false);
    for attribute in field.attrs.iter().filter(|a| a.path().is_ident("param")) {
        attribute.parse_nested_meta(|meta| {
            if meta.path.is_ident("default") {
                let value = value(&meta.value()?.parse()?);
                default = quote!(Some(#value));
            } else if meta.path.is_ident("setting") {
                setting = true;
            } else {
                return Err(meta.error("expected default or setting"));
            }
            Ok(())
        })?;
    }
    Ok(quote! {
        ::perspect_sdk::wire::ParamInfo {
            name: #name.into(),
            help: #help.into(),
            kind: <#ty as ::perspect_sdk::Param>::param_type(),
            default: #default,
            optional: <#ty as ::perspect_sdk::Param>::OPTIONAL,
            setting: #setting,
        }
    })
}

fn value(written: &Expr) -> Tokens {
    match written {
        Expr::Array(array) => {
            let items = array.elems.iter().map(value);
            quote!(::perspect_sdk::Value::List(vec![#(#items),*]))
        }
        _ => quote!(::perspect_sdk::Value::from(#written)),
    }
}

fn choice(input: &DeriveInput) -> Result<Tokens> {
    let ident = &input.ident;
    let Data::Enum(data) = &input.data else {
        return Err(Error::new_spanned(ident, "a choice is an enum"));
    };
    let names = data.variants.iter().map(|variant| kebab(&variant.ident.to_string()));
    Ok(quote! {
        impl ::perspect_sdk::Param for #ident {
            fn param_type() -> ::perspect_sdk::wire::ParamType {
                ::perspect_sdk::wire::ParamType::Choice(vec![#(#names.into()),*])
            }
        }
    })
}

fn doc(attributes: &[Attribute]) -> String {
    let lines = attributes.iter().filter_map(|attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
            Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => Some(text.value()),
            _ => None,
        },
        _ => None,
    });
    let lines: Vec<_> =
        lines.map(|line| line.strip_prefix(' ').unwrap_or(&line).to_owned()).collect();
    lines.join("\n").trim().to_owned()
}

fn split_examples(doc: &str) -> (String, Vec<String>) {
    let mut pieces = doc.split("```toml example\n");
    let mut help = pieces.next().unwrap_or_default().to_owned();
    let examples = pieces.map(|piece| {
        let (example, after) = piece.split_once("```").unwrap_or((piece, ""));
        help.push_str(after.trim_start());
        example.to_owned()
    });
    let examples = examples.collect();
    (help.trim().to_owned(), examples)
}

fn kebab(name: &str) -> String {
    let mut words = String::new();
    for (at, letter) in name.char_indices() {
        if at > 0 && letter.is_uppercase() {
            words.push('-');
        }
        words.extend(letter.to_lowercase());
    }
    words
}
