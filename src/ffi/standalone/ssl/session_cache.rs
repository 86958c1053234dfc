//! A connection's session, and a context's cache of them: its own, and the application's.

#![expect(unsafe_code)]

use super::prelude::*;
use crate::cert::time::now;
use crate::tls::application::Origin;
use crate::tls::config::DEFAULT_TIMEOUT;
use crate::tls::session::Session;

/// A size of 0 means this many, and so does any larger one.
const MAX_CACHE_SIZE: usize = 1 << 20;

fn replace(ssl: &SSL, session: Option<Arc<SSL_SESSION>>) {
    // The old session's callbacks run after the lock is released.
    let old = std::mem::replace(&mut ssl.state().session, session);
    drop(old);
}

/// `false` if this very session was there.
fn add(context: &SSL_CTX, session: &Arc<SSL_SESSION>) -> bool {
    let mut resources = context.resources();
    let old = resources.cache.insert(&session.session.facts.id, session.clone());
    let size = Some(resources.cache_size).filter(|size| (1..MAX_CACHE_SIZE).contains(size)).unwrap_or(MAX_CACHE_SIZE);
    let (clears, now) = (resources.cache_mode & SSL_SESS_CACHE_NO_AUTO_CLEAR == 0, now());
    let mut due = Vec::new();
    while let Some(expired) = resources.cache.pop_oldest_if(|_, oldest| clears && oldest.session.has_expired(now)) {
        due.push(expired);
    }
    while let Some(evicted) = resources.cache.pop_oldest_if(|cache, _| cache.count() > size) {
        resources.statistics.evictions += 1;
        due.push(evicted);
    }
    drop(resources);
    due.iter().for_each(|session| context.discard(session));
    old.is_none_or(|old| !Arc::ptr_eq(&old, session))
}

/// `false` if it was not in the context's own cache.
fn remove(context: &SSL_CTX, session: &Arc<SSL_SESSION>) -> bool {
    let cached = context.resources().cache.remove(&session.session.facts.id);
    session.session.invalidate();
    context.discard(session);
    cached.is_some()
}

/// Makes `session` the connection's current one, and caches it.
pub fn receive(ssl: &SSL, session: &Arc<Session>, origin: Origin) {
    let cached = ssl.state().shown.cached_session.take();
    let known = cached.filter(|cached| Arc::ptr_eq(&cached.session, session));
    let session = known.unwrap_or_else(|| SSL_SESSION::new(session.clone()));
    replace(ssl, Some(session.clone()));
    let (context, side) =
        (&ssl.first_context, if ssl.is_server() { SSL_SESS_CACHE_SERVER } else { SSL_SESS_CACHE_CLIENT });
    let (mode, callbacks) = {
        let resources = context.resources();
        (resources.cache_mode, resources.callbacks)
    };
    if origin == Origin::Private || mode & side == 0 {
        return;
    }
    // A session in a ticket is kept only so that the application hears of its end.
    if mode & SSL_SESS_CACHE_NO_INTERNAL_STORE == 0 && (origin == Origin::Cached || callbacks.remove_session.is_some())
    {
        add(context, &session);
    }
    let Some(callback) = callbacks.new_session else { return };
    let reference = hand_over(session);
    // SAFETY: the application set this callback, which keeps the reference unless it returns 0.
    unsafe {
        if callback(lend(ssl), reference) == 0 {
            drop(Released::<SSL_SESSION>::from_raw(reference));
        }
    }
}

fn ask_application(ssl: &SSL, id: &[u8]) -> Option<Arc<SSL_SESSION>> {
    let context = &ssl.first_context;
    let callback = context.resources().callbacks.find_session?;
    let mut is_lent = 1;
    // SAFETY: the application set this callback, which gives up its reference if it clears the flag.
    let session = unsafe {
        let found = callback(lend(ssl), id.as_ptr(), id.len() as c_int, &raw mut is_lent);
        if is_lent == 0 { Released::from_raw(found).take() } else { Ptr::from_raw(found).arc() }
    }?;
    context.resources().statistics.callback_hits += 1;
    if context.resources().cache_mode & SSL_SESS_CACHE_NO_INTERNAL_STORE == 0 {
        add(context, &session);
    }
    Some(session)
}

pub fn find(ssl: &SSL, id: &[u8]) -> Option<Arc<Session>> {
    let mut resources = ssl.first_context.resources();
    let looks_inside = resources.cache_mode & SSL_SESS_CACHE_NO_INTERNAL_LOOKUP == 0;
    let own = resources.cache.get(id).filter(|_| looks_inside).cloned();
    resources.statistics.misses += c_long::from(looks_inside && own.is_none());
    drop(resources);
    let found = own.or_else(|| ask_application(ssl, id))?;
    let old = ssl.state().shown.cached_session.replace(found.clone());
    drop(old);
    Some(found.session.clone())
}

/// The session that the client asked for is out of date.
pub fn expire(ssl: &SSL) {
    ssl.first_context.resources().statistics.timeouts += 1;
    let cached = ssl.state().shown.cached_session.take();
    cached.inspect(|session| _ = remove(&ssl.first_context, session));
}

/// Until its handshake is complete, a server has only the session that it has looked up.
pub fn lose(ssl: &SSL) {
    let current = state(Some(ssl), |state| state.session.clone().or_else(|| state.shown.cached_session.clone()));
    current.inspect(|session| _ = remove(&ssl.first_context, session));
}

/// Counts a handshake. A server that is used again lets go of its last client's session.
pub fn start(ssl: &SSL) {
    let is_server = ssl.is_server();
    if is_server {
        replace(ssl, None);
    }
    let statistics = &mut ssl.first_context.resources().statistics;
    *(if is_server { &mut statistics.accepts } else { &mut statistics.connects }) += 1;
}

pub fn count_success(ssl: &SSL, resumed: bool) {
    ssl.first_context.resources().statistics.hits += c_long::from(resumed);
    match ssl.is_server() {
        true => ssl.context().resources().statistics.good_accepts += 1,
        false => ssl.first_context.resources().statistics.good_connects += 1,
    }
}

/// It is resumed only under the names and the verify mode that it was checked under.
pub extern "C-unwind" fn SSL_set_session(ssl: Ptr<SSL>, session: Ptr<SSL_SESSION>) -> c_int {
    guard(0, || ssl.need().map(|ssl| replace(ssl, session.arc())).map(|()| 1))
}

pub extern "C-unwind" fn SSL_get_session(ssl: Option<&SSL>) -> *mut SSL_SESSION {
    state(ssl, |state| lend_arc(state.session.as_ref()))
}

pub extern "C-unwind" fn SSL_get1_session(ssl: Ptr<SSL>) -> *mut SSL_SESSION {
    state(ssl.get(), |state| state.session.clone().map_or(null_mut(), hand_over))
}

pub extern "C-unwind" fn SSL_session_reused(ssl: Option<&SSL>) -> c_int {
    status(ssl, |status| status.agreed.is_resumed.into())
}

pub extern "C-unwind" fn SSL_CTX_add_session(context: Ptr<SSL_CTX>, session: Ptr<SSL_SESSION>) -> c_int {
    guard(0, || Ok(add(context.need()?, &session.arc().need()?).into()))
}

pub extern "C-unwind" fn SSL_CTX_remove_session(context: Ptr<SSL_CTX>, session: Ptr<SSL_SESSION>) -> c_int {
    guard(0, || Ok(context.get().zip(session.arc()).is_some_and(|(context, session)| remove(context, &session)).into()))
}

/// A time of 0 removes them all.
pub extern "C-unwind" fn SSL_CTX_flush_sessions(context: Ptr<SSL_CTX>, time: c_long) {
    guard((), || {
        context.need().map(|context| context.flush_sessions(|session| time == 0 || session.has_expired(time)))
    });
}

pub extern "C-unwind" fn SSL_CTX_sess_set_new_cb(
    context: Ptr<SSL_CTX>,
    callback: Option<unsafe extern "C-unwind" fn(*mut SSL, *mut SSL_SESSION) -> c_int>,
) {
    callbacks(context.get(), |callbacks| callbacks.new_session = callback);
}

pub extern "C-unwind" fn SSL_CTX_sess_set_get_cb(
    context: Ptr<SSL_CTX>,
    callback: Option<unsafe extern "C-unwind" fn(*mut SSL, *const c_uchar, c_int, *mut c_int) -> *mut SSL_SESSION>,
) {
    callbacks(context.get(), |callbacks| callbacks.find_session = callback);
}

pub extern "C-unwind" fn SSL_CTX_sess_set_remove_cb(
    context: Ptr<SSL_CTX>,
    callback: Option<unsafe extern "C-unwind" fn(*mut SSL_CTX, *mut SSL_SESSION)>,
) {
    callbacks(context.get(), |callbacks| callbacks.remove_session = callback);
}

/// 0 means the default, and a negative number changes nothing.
pub extern "C-unwind" fn SSL_CTX_set_timeout(context: Ptr<SSL_CTX>, seconds: c_long) -> c_long {
    get(context.get().filter(|_| seconds >= 0), |settings| {
        std::mem::replace(&mut settings.config.session_timeout, if seconds == 0 { DEFAULT_TIMEOUT } else { seconds })
    })
}

pub extern "C-unwind" fn SSL_CTX_get_timeout(context: Option<&SSL_CTX>) -> c_long {
    get(context, |settings| settings.config.session_timeout)
}

/// # Safety
/// `value` is NULL or has that length.
unsafe fn set_context(owner: Ptr<impl Owner>, value: *const c_uchar, length: c_uint) -> c_int {
    try_set(owner, |settings| {
        if length > SSL_MAX_SID_CTX_LENGTH as c_uint {
            return Err(SSL_R_SSL_SESSION_ID_CONTEXT_TOO_LONG.into());
        }
        // SAFETY: the caller's promise.
        let value = unsafe { bytes(value, length) }.or((length == 0).then_some(&[]));
        settings.config.session_context = value.need()?.into();
        Ok(())
    })
}

pub unsafe extern "C-unwind" fn SSL_CTX_set_session_id_context(
    context: Ptr<SSL_CTX>,
    value: *const c_uchar,
    length: c_uint,
) -> c_int {
    // SAFETY: the caller passes a value of that length.
    unsafe { set_context(context, value, length) }
}

pub unsafe extern "C-unwind" fn SSL_set_session_id_context(
    ssl: Ptr<SSL>,
    value: *const c_uchar,
    length: c_uint,
) -> c_int {
    // SAFETY: the caller passes a value of that length.
    unsafe { set_context(ssl, value, length) }
}
