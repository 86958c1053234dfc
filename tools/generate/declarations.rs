//! The parts of `src/ffi` that C sees, as Rust that cbindgen understands.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{FnArg, Item, ItemType, Pat, Type};

use crate::constants::constant;
use crate::table::{Export, is_public};

/// A callback type that has a name in C. Ours that have none are in camel case.
pub fn callback_type(item: &Item) -> Option<&ItemType> {
    let Item::Type(alias) = item else { return None };
    let is_function = alias.ty.to_token_stream().into_iter().any(|token| token.to_string() == "extern");
    (is_public(&alias.vis) && is_function && alias.ident.to_string().contains('_')).then_some(alias)
}

fn is_c_integer(kind: &Type) -> bool {
    let Type::Path(path) = kind else { return false };
    path.path.get_ident().is_some_and(|name| name == "u64" || name.to_string().starts_with("c_"))
}

/// An integer constant, a callback type or a list of error reasons; nothing for any other item.
pub fn of_item(item: &Item) -> TokenStream {
    match item {
        Item::Const(constant) if is_public(&constant.vis) && is_c_integer(&constant.ty) => item.to_token_stream(),
        Item::Macro(call) if call.mac.path.is_ident("reasons") => reasons(call.mac.tokens.clone()),
        _ => callback_type(item).to_token_stream(),
    }
}

/// Each row is `NAME = LIBRARY, NUMBER, TEXT;`.
fn reasons(rows: TokenStream) -> TokenStream {
    let tokens: Vec<_> = rows.into_iter().map(|token| token.to_string()).collect();
    let rows = tokens.split(|token| token == ";").filter(|row| !row.is_empty());
    rows.map(|row| match row {
        [.., name, _, _library, _, number, _, _text] => constant(name, number, None),
        _ => panic!("not a reason: {row:?}"),
    })
    .collect()
}

pub fn of_export(export: &Export) -> TokenStream {
    let mut signature = export.signature.clone();
    for input in &mut signature.inputs {
        if let FnArg::Typed(input) = input
            && let Pat::Ident(name) = &mut *input.pat
        {
            name.mutability = None;
            name.ident = format_ident!("{}", name.ident.to_string().trim_start_matches('_'));
        }
    }
    signature.abi = Some(syn::parse_quote!(extern "C"));
    let docs = export.attributes.iter().filter(|attribute| attribute.path().is_ident("doc"));
    quote!(#(#docs)* #[no_mangle] pub #signature {})
}

/// Replaces the argument types of `ffi/pointer.rs`, and those that C spells otherwise.
pub fn c_spelling(rust: TokenStream) -> TokenStream {
    let mut tokens = rust.into_iter();
    let mut spelled = TokenStream::new();
    while let Some(token) = tokens.next() {
        spelled.extend(match &token {
            TokenTree::Group(group) => Group::new(group.delimiter(), c_spelling(group.stream())).to_token_stream(),
            _ => match &*token.to_string() {
                "Ptr" | "Released" | "Out" => quote!(NonNull),
                "Text" => quote!(*const c_char),
                "PasswordCallback" => quote!(*mut pem_password_cb),
                "\"C-unwind\"" => quote!("C"),
                "Stack" => {
                    let [_, element, _] = [(); 3].map(|()| tokens.next().expect("`Stack<Element>`"));
                    format_ident!("stack_st_{element}").to_token_stream()
                }
                _ => token.into(),
            },
        });
    }
    spelled
}
