//! `X509_STORE_CTX`: its lifetime, and what a verification is given.

#![expect(unsafe_code)]

use std::cell::{Cell, RefCell};

use super::certificate::X509;
use super::context_state::Progress;
use super::crl::X509_CRL;
use super::name::OSSL_LIB_CTX;
use super::param::*;
use super::param_table::named;
use super::store::X509_STORE;
use crate::ffi::standalone::crypto::ex_data::{CRYPTO_EX_DATA, CRYPTO_EX_INDEX_X509_STORE_CTX};
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::prelude::*;
use crate::identity::settings::ClientHints;
use crate::verify::Params;
use crate::verify::params::InheritFlags;
use crate::verify::purpose::Purpose;
use crate::verify::trust::Trust;

pub type X509_STORE_CTX_verify_cb = Option<unsafe extern "C-unwind" fn(c_int, *mut X509_STORE_CTX) -> c_int>;

/// A pointer that the caller lent to a context, and keeps alive while that is in use.
pub struct Loan<T>(Cell<*mut T>);

impl<T> Default for Loan<T> {
    fn default() -> Self {
        Self(Cell::new(null_mut()))
    }
}

impl<T> Loan<T> {
    fn set(&self, object: Ptr<T>) {
        self.0.set(object.raw());
    }

    pub fn get(&self) -> Ptr<'_, T> {
        // SAFETY: OpenSSL's contract for these `set0` and `init` arguments is that they outlive their use.
        unsafe { Ptr::from_raw(self.0.get()) }
    }
}

/// The first word of each of our contexts. A host's context has the address of its store there.
#[repr(transparent)]
struct Mark(*const u8);

impl Default for Mark {
    fn default() -> Self {
        static OURS: u8 = 0;
        Self(&OURS)
    }
}

/// Callbacks re-enter with the same pointer, so every field is a cell that is borrowed only briefly.
#[derive(Default)]
#[repr(C)]
pub struct X509_STORE_CTX {
    mark: Mark,
    pub store: Loan<X509_STORE>,
    pub leaf: RefCell<Option<Arc<X509>>>,
    pub untrusted: Loan<Stack<X509>>,
    /// Set, even to NULL, it replaces the store's certificates.
    pub trusted: RefCell<Option<Loan<Stack<X509>>>>,
    pub crls: Loan<Stack<X509_CRL>>,
    /// `None` until `init`.
    param: RefCell<Option<Box<X509_VERIFY_PARAM>>>,
    pub callback: Cell<X509_STORE_CTX_verify_cb>,
    /// Set by a TLS client, for `X509CHECK_REQUIRE_NAME`.
    pub client: RefCell<Option<ClientHints>>,
    pub progress: RefCell<Progress>,
    ex_data: CRYPTO_EX_DATA,
}

impl X509_STORE_CTX {
    /// `None` if `context` is a host's.
    ///
    /// # Safety
    /// `context` is a live `X509_STORE_CTX` of either side.
    pub unsafe fn if_ours<'a>(context: std::ptr::NonNull<c_void>) -> Option<&'a Self> {
        // SAFETY: the contexts of both sides start with a pointer, and only ours with this one.
        unsafe { (context.cast::<*const u8>().read() == Mark::default().0).then(|| context.cast().as_ref()) }
    }

    /// Runs `action` on the parameters. It must not call out to the application.
    pub fn with_param<T>(&self, action: impl FnOnce(Ptr<X509_VERIFY_PARAM>) -> T) -> T {
        action(X509_VERIFY_PARAM::ptr(self.param.borrow().as_deref()))
    }

    fn clean_up(&self) {
        if self.param.borrow().is_some() {
            self.ex_data.release(CRYPTO_EX_INDEX_X509_STORE_CTX, self);
        }
        self.param.take();
        let progress = &mut *self.progress.borrow_mut();
        (progress.chain, progress.refused) = (None, None);
    }
}

impl Drop for X509_STORE_CTX {
    fn drop(&mut self) {
        self.clean_up();
    }
}

fn edit(context: Ptr<X509_STORE_CTX>, change: impl FnOnce(&mut Params)) -> c_int {
    guard(0, || Ok(context.need()?.with_param(|param| set(param, change))))
}

pub extern "C-unwind" fn X509_STORE_CTX_new() -> *mut X509_STORE_CTX {
    boxed(X509_STORE_CTX::default())
}

/// There are no providers to choose between.
pub extern "C-unwind" fn X509_STORE_CTX_new_ex(_library: Ptr<OSSL_LIB_CTX>, properties: Text) -> *mut X509_STORE_CTX {
    guard(null_mut(), || match properties.bytes() {
        Some([_, ..]) => Err(ERR_R_UNSUPPORTED.with("property queries")),
        _ => Ok(X509_STORE_CTX_new()),
    })
}

pub unsafe extern "C-unwind" fn X509_STORE_CTX_free(context: Ptr<X509_STORE_CTX>) {
    // The application's callbacks may still use the context, so it is unboxed only after them.
    if context.get().inspect(|context| context.clean_up()).is_some() {
        // SAFETY: the caller gives the context up.
        drop(unsafe { Box::from_raw(context.raw()) });
    }
}

pub extern "C-unwind" fn X509_STORE_CTX_cleanup(context: Ptr<X509_STORE_CTX>) {
    context.get().inspect(|context| context.clean_up());
}

pub unsafe extern "C-unwind" fn X509_STORE_CTX_init(
    context: Ptr<X509_STORE_CTX>,
    store: Ptr<X509_STORE>,
    leaf: Ptr<X509>,
    untrusted: Ptr<Stack<X509>>,
) -> c_int {
    guard(0, || {
        let context = context.need()?;
        let leaf = leaf.arc();
        context.clean_up();
        let mut params = Params::default();
        match store.get() {
            Some(store) => store.param.read(|fields| params.inherit(&fields.params)),
            None => params.inherit_flags = InheritFlags::DEFAULT | InheritFlags::ONCE,
        }
        params.inherit(&named(c"default").need()?);
        params.trust = params.trust.or(params.purpose.and_then(Purpose::trust));

        context.store.set(store);
        context.leaf.replace(leaf);
        context.untrusted.set(untrusted);
        context.trusted.take();
        context.crls.set(Ptr::NULL);
        context.param.replace(Some(X509_VERIFY_PARAM::new(params, None).into()));
        context.callback.set(store.get().and_then(X509_STORE::callback));
        context.client.take();
        context.progress.take();
        context.ex_data.announce(CRYPTO_EX_INDEX_X509_STORE_CTX, context);
        Ok(1)
    })
}

pub extern "C-unwind" fn X509_STORE_CTX_get0_store(context: Option<&X509_STORE_CTX>) -> *mut X509_STORE {
    context.map_or(null_mut(), |context| context.store.get().raw())
}

pub extern "C-unwind" fn X509_STORE_CTX_set_cert(context: Ptr<X509_STORE_CTX>, leaf: Ptr<X509>) {
    context.get().map(|context| context.leaf.replace(leaf.arc()));
}

pub extern "C-unwind" fn X509_STORE_CTX_get0_cert(context: Option<&X509_STORE_CTX>) -> *mut X509 {
    context.map_or(null_mut(), |context| lend_arc(context.leaf.borrow().as_ref()))
}

pub unsafe extern "C-unwind" fn X509_STORE_CTX_set0_untrusted(
    context: Ptr<X509_STORE_CTX>,
    untrusted: Ptr<Stack<X509>>,
) {
    context.get().inspect(|context| context.untrusted.set(untrusted));
}

pub extern "C-unwind" fn X509_STORE_CTX_get0_untrusted(context: Option<&X509_STORE_CTX>) -> *mut Stack<X509> {
    context.map_or(null_mut(), |context| context.untrusted.get().raw())
}

pub unsafe extern "C-unwind" fn X509_STORE_CTX_set0_trusted_stack(
    context: Ptr<X509_STORE_CTX>,
    trusted: Ptr<Stack<X509>>,
) {
    context.get().inspect(|context| context.trusted.borrow_mut().get_or_insert_default().set(trusted));
}

pub unsafe extern "C-unwind" fn X509_STORE_CTX_set0_crls(context: Ptr<X509_STORE_CTX>, crls: Ptr<Stack<X509_CRL>>) {
    context.get().inspect(|context| context.crls.set(crls));
}

pub extern "C-unwind" fn X509_STORE_CTX_set_verify_cb(
    context: Ptr<X509_STORE_CTX>,
    callback: X509_STORE_CTX_verify_cb,
) {
    context.get().inspect(|context| context.callback.set(callback));
}

/// Never NULL after `init`: callers chain to the callback that they replace.
pub extern "C-unwind" fn X509_STORE_CTX_get_verify_cb(context: Option<&X509_STORE_CTX>) -> X509_STORE_CTX_verify_cb {
    extern "C-unwind" fn agree(ok: c_int, _context: *mut X509_STORE_CTX) -> c_int {
        ok
    }
    Some(context?.callback.get().unwrap_or(agree))
}

pub extern "C-unwind" fn X509_STORE_CTX_get0_param(context: Option<&X509_STORE_CTX>) -> *mut X509_VERIFY_PARAM {
    context.map_or(null_mut(), |context| context.with_param(|param| param.raw()))
}

pub extern "C-unwind" fn X509_STORE_CTX_set0_param(
    context: Ptr<X509_STORE_CTX>,
    param: Option<Box<X509_VERIFY_PARAM>>,
) {
    context.get().map(|context| context.param.replace(param));
}

pub extern "C-unwind" fn X509_STORE_CTX_set_default(context: Ptr<X509_STORE_CTX>, name: Text) -> c_int {
    guard(0, || {
        let name = name.need()?;
        let preset = named(name)
            .ok_or_else(|| X509_R_UNKNOWN_PURPOSE_ID.with(format_args!("name={}", name.to_string_lossy())))?;
        Ok(edit(context, |params| params.inherit(&preset)))
    })
}

pub extern "C-unwind" fn X509_STORE_CTX_set_flags(context: Ptr<X509_STORE_CTX>, flags: c_ulong) {
    context.get().map(|context| context.with_param(|param| X509_VERIFY_PARAM_set_flags(param, flags)));
}

pub extern "C-unwind" fn X509_STORE_CTX_set_depth(context: Ptr<X509_STORE_CTX>, depth: c_int) {
    edit(context, |params| params.depth = depth);
}

pub extern "C-unwind" fn X509_STORE_CTX_set_time(context: Ptr<X509_STORE_CTX>, _flags: c_ulong, time: time_t) {
    edit(context, |params| params.set_time(time));
}

/// Fills in only what is still unset. A trust of 0 is taken from the purpose.
pub extern "C-unwind" fn X509_STORE_CTX_purpose_inherit(
    context: Ptr<X509_STORE_CTX>,
    fallback: c_int,
    purpose: c_int,
    trust: c_int,
) -> c_int {
    guard(0, || {
        let known = |id| (id != 0).then(|| Purpose::from_id(id).ok_or(X509_R_UNKNOWN_PURPOSE_ID)).transpose();
        let purpose = known(if purpose == 0 { fallback } else { purpose })?;
        // The fallback has to be valid only if the purpose has no trust of its own.
        let implied = match purpose.and_then(Purpose::trust) {
            None => known(fallback)?.and_then(Purpose::trust),
            own => own,
        };
        let trust = match trust {
            0 => implied,
            id => Some(Trust::from_id(id).ok_or(X509_R_UNKNOWN_TRUST_ID)?),
        };
        Ok(edit(context, |params| {
            (params.purpose, params.trust) = (params.purpose.or(purpose), params.trust.or(trust))
        }))
    })
}

pub extern "C-unwind" fn X509_STORE_CTX_set_purpose(context: Ptr<X509_STORE_CTX>, purpose: c_int) -> c_int {
    X509_STORE_CTX_purpose_inherit(context, 0, purpose, 0)
}

pub extern "C-unwind" fn X509_STORE_CTX_set_trust(context: Ptr<X509_STORE_CTX>, trust: c_int) -> c_int {
    X509_STORE_CTX_purpose_inherit(context, 0, 0, trust)
}

pub extern "C-unwind" fn X509_STORE_CTX_set_ex_data(
    context: Ptr<X509_STORE_CTX>,
    index: c_int,
    value: *mut c_void,
) -> c_int {
    context.get().map_or(0, |context| context.ex_data.set(index, value))
}

pub extern "C-unwind" fn X509_STORE_CTX_get_ex_data(context: Option<&X509_STORE_CTX>, index: c_int) -> *mut c_void {
    context.map_or(null_mut(), |context| context.ex_data.get(index))
}
