//! Finding a command by its name, and reading its value.

use super::switches::{self, Change, Role, Switch, parse_list};

bitflags::bitflags! {
    /// `SSL_CONF_FLAG_*`.
    #[derive(Clone, Copy, Debug, Default)]
    pub struct Flags: u32 {
        const CMDLINE = 1;
        const FILE = 2;
        const CLIENT = 4;
        const SERVER = 8;
        const SHOW_ERRORS = 0x10;
        const CERTIFICATE = 0x20;
        const REQUIRE_PRIVATE = 0x40;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueType {
    Text,
    File,
    Directory,
    Nothing,
    Store,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Store {
    /// For verifying the peer.
    Verify,
    /// For building our own chain.
    Chain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    File,
    Directory,
    /// We lack these. The store is set all the same, so that the context's is not trusted in its place.
    Uri,
}

/// What a command asks for. Where that has no value of its own, the command's text is the value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Nothing,
    Options(Change),
    VerifyMode(Change),
    MinVersion(u16),
    MaxVersion(u16),
    Tickets(usize),
    Signatures,
    ClientSignatures,
    Groups,
    Ciphers,
    Suites,
    Certificate,
    PrivateKey,
    DhGroup,
    Trust(Store, Source),
    RequestedAuthorities,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    BadValue,
    /// OpenSSL has this, and we do not.
    Lacking,
}

#[derive(Clone, Copy)]
enum Meaning {
    Is(Action),
    Parsed(fn(&Interpreter, &[u8]) -> Result<Action, Refusal>),
    List(&'static [Switch], fn(Change) -> Action),
    Lacking,
}

#[derive(Clone, Copy)]
pub struct Command {
    pub takes: ValueType,
    meaning: Meaning,
}

/// The name in a file, the name on a command line, who may use it, its value and its meaning.
type Row = (&'static str, &'static str, Role, ValueType, Meaning);

#[rustfmt::skip]
const COMMANDS: &[Row] = {
    use {Meaning::*, Role::*, ValueType::{Directory, File, Text}};
    &[
        ("CipherString", "cipher", Either, Text, Is(Action::Ciphers)),
        ("Ciphersuites", "ciphersuites", Either, Text, Is(Action::Suites)),
        ("SignatureAlgorithms", "sigalgs", Either, Text, Is(Action::Signatures)),
        ("ClientSignatureAlgorithms", "client_sigalgs", Either, Text, Is(Action::ClientSignatures)),
        ("Groups", "groups", Either, Text, Is(Action::Groups)),
        ("Curves", "curves", Either, Text, Is(Action::Groups)),
        ("ECDHParameters", "named_curve", Server, Text, Parsed(Interpreter::curve)),
        ("MinProtocol", "min_protocol", Either, Text, Parsed(|_, name| version(name, Action::MinVersion))),
        ("MaxProtocol", "max_protocol", Either, Text, Parsed(|_, name| version(name, Action::MaxVersion))),
        ("Protocol", "", Either, Text, List(switches::PROTOCOLS, Action::Options)),
        ("Options", "", Either, Text, List(switches::OPTIONS, Action::Options)),
        ("VerifyMode", "", Either, Text, List(switches::VERIFY_MODES, Action::VerifyMode)),
        ("NumTickets", "num_tickets", Server, Text, Parsed(|_, text| number(text).map(Action::Tickets))),
        ("RecordPadding", "record_padding", Either, Text, Parsed(padding)),
        ("Certificate", "cert", Either, File, Is(Action::Certificate)),
        ("PrivateKey", "key", Either, File, Is(Action::PrivateKey)),
        ("DHParameters", "dhparam", Server, File, Is(Action::DhGroup)),
        ("VerifyCAFile", "verifyCAfile", Either, File, Is(Action::Trust(Store::Verify, Source::File))),
        ("VerifyCAPath", "verifyCApath", Either, Directory, Is(Action::Trust(Store::Verify, Source::Directory))),
        ("ChainCAFile", "chainCAfile", Either, File, Is(Action::Trust(Store::Chain, Source::File))),
        ("ChainCAPath", "chainCApath", Either, Directory, Is(Action::Trust(Store::Chain, Source::Directory))),
        ("ClientCAFile", "", Server, File, Is(Action::RequestedAuthorities)),
        ("RequestCAFile", "requestCAFile", Server, File, Is(Action::RequestedAuthorities)),
        ("RequestCAFile", "requestCAFile", Either, File, Lacking),
        ("ClientCAPath", "", Server, Directory, Lacking),
        ("RequestCAPath", "", Either, Directory, Lacking),
        ("VerifyCAStore", "verifyCAstore", Either, ValueType::Store, Is(Action::Trust(Store::Verify, Source::Uri))),
        ("ChainCAStore", "chainCAstore", Either, ValueType::Store, Is(Action::Trust(Store::Chain, Source::Uri))),
        ("ClientCAStore", "", Server, ValueType::Store, Lacking),
        ("RequestCAStore", "requestCAStore", Either, ValueType::Store, Lacking),
        ("ServerInfoFile", "", Server, File, Lacking),
        ("", "strict", Either, ValueType::Nothing, Lacking),
    ]
};

const VERSIONS: [(&str, u16); 6] =
    [("None", 0), ("SSLv3", 0x300), ("TLSv1", 0x301), ("TLSv1.1", 0x302), ("TLSv1.2", 0x303), ("TLSv1.3", 0x304)];

fn version(name: &[u8], bound: fn(u16) -> Action) -> Result<Action, Refusal> {
    // One file may serve both protocols, so each passes over the other's bounds.
    if matches!(name, b"DTLSv1" | b"DTLSv1.2") {
        return Ok(Action::Nothing);
    }
    VERSIONS
        .iter()
        .find(|(known, _)| known.as_bytes() == name)
        .map(|(_, number)| bound(*number))
        .ok_or(Refusal::BadValue)
}

fn number(text: &[u8]) -> Result<usize, Refusal> {
    str::from_utf8(text).ok().and_then(|text| text.trim().parse().ok()).ok_or(Refusal::BadValue)
}

/// Blocks of one byte or none are no padding.
fn padding(_: &Interpreter, text: &[u8]) -> Result<Action, Refusal> {
    if number(text)? <= 1 { Ok(Action::Nothing) } else { Err(Refusal::Lacking) }
}

#[derive(Default)]
pub struct Interpreter {
    pub flags: Flags,
    /// What every name starts with. On a command line that is a dash, unless another is set.
    pub prefix: Option<Vec<u8>>,
}

impl Interpreter {
    fn acts_as(&self, role: Role) -> bool {
        match role {
            Role::Either => true,
            Role::Client => self.flags.contains(Flags::CLIENT),
            Role::Server => self.flags.contains(Flags::SERVER),
        }
    }

    fn without_prefix<'a>(&self, name: &'a [u8]) -> Option<&'a [u8]> {
        let is_command_line = self.flags.contains(Flags::CMDLINE);
        let prefix = self.prefix.as_deref().unwrap_or(if is_command_line { b"-" } else { b"" });
        let (start, rest) = name.split_at_checked(prefix.len())?;
        let matches = if is_command_line { start == prefix } else { start.eq_ignore_ascii_case(prefix) };
        (matches && !rest.is_empty()).then_some(rest)
    }

    /// The command of that name, if the flags allow it.
    pub fn find(&self, name: &[u8]) -> Option<Command> {
        let name = self.without_prefix(name)?;
        let in_file = |known: &str| self.flags.contains(Flags::FILE) && known.as_bytes().eq_ignore_ascii_case(name);
        let on_line = |known: &str| self.flags.contains(Flags::CMDLINE) && known.as_bytes() == name;
        let may_take =
            |takes| matches!(takes, ValueType::Text | ValueType::Nothing) || self.flags.contains(Flags::CERTIFICATE);
        let flags = switches::FLAGS.iter();
        let flags = flags
            .map(|&(name, role, change)| ("", name, role, ValueType::Nothing, Meaning::Is(Action::Options(change))));
        COMMANDS
            .iter()
            .copied()
            .chain(flags)
            .find(|&(long, short, role, takes, _)| {
                (in_file(long) || on_line(short)) && self.acts_as(role) && may_take(takes)
            })
            .map(|(.., takes, meaning)| Command { takes, meaning })
    }

    /// What to do, and why the command fails if it does. A list that fails may still have a part that counts.
    pub fn interpret(&self, command: Command, value: &[u8]) -> (Action, Option<Refusal>) {
        let (action, refusal) = match command.meaning {
            Meaning::Is(action) => (action, None),
            Meaning::Parsed(parse) => match parse(self, value) {
                Ok(action) => (action, None),
                Err(refusal) => (Action::Nothing, Some(refusal)),
            },
            Meaning::List(known, action) => {
                // As in OpenSSL, no name in a list is known until a role has been chosen.
                let has_role = self.flags.intersects(Flags::CLIENT | Flags::SERVER);
                let (change, is_whole) = parse_list(value, known, |role| has_role && self.acts_as(role));
                (action(change), (!is_whole).then_some(Refusal::BadValue))
            }
            Meaning::Lacking => (Action::Nothing, Some(Refusal::Lacking)),
        };
        match action {
            Action::Options(change) if change != change.without_lacking() => {
                (Action::Options(change.without_lacking()), refusal.or(Some(Refusal::Lacking)))
            }
            _ => (action, refusal),
        }
    }

    fn curve(&self, name: &[u8]) -> Result<Action, Refusal> {
        let is_automatic = name.strip_prefix(b"+").unwrap_or(name).eq_ignore_ascii_case(b"automatic");
        if (is_automatic && self.flags.contains(Flags::FILE))
            || (name == b"auto" && self.flags.contains(Flags::CMDLINE))
        {
            return Ok(Action::Nothing);
        }
        if name.contains(&b':') { Err(Refusal::BadValue) } else { Ok(Action::Groups) }
    }
}
