//! The manual pages and shell completions, written from the definition of the command line.

use std::path::Path;
use std::{fs, io};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use serde_json::json;

use crate::arguments::Arguments;
use crate::output::{Report, Result, about};

const SOURCE: &str = concat!("libx509check ", env!("CARGO_PKG_VERSION"));
const ENVIRONMENT: &str = r".SH ENVIRONMENT
.TP
.B X509CHECK_*
The library's settings; see libx509check(7).
The run subcommand passes them on, and match, verify and connect take only the policy.
.TP
.B SSL_CERT_FILE, SSL_CERT_DIR
The CAs that are trusted when there is no \-\-ca.
.TP
.B XDG_CACHE_HOME
Where run \-\-standalone keeps its copies, in place of ~/.cache.
.TP
.B NO_COLOR
Turns colour off.
";
const SEE_ALSO: &str = ".SH SEE ALSO\nx509check(1), x509check_match(3), libx509check(7)\n";

pub fn write(folder: &Path) -> Result<Report> {
    write_files(folder).map_err(|error| about(folder, error))?;
    Ok(Report { yes: true, lines: Vec::new(), json: json!({}) })
}

fn write_files(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut command = public_command();
    command.build();
    for page in command.get_subcommands().chain([&command]) {
        let environment = if page.has_subcommands() { ENVIRONMENT } else { "" };
        let (page, mut text) = (Man::new(page.clone()).source(SOURCE), Vec::new());
        page.render(&mut text)?;
        fs::write(folder.join(page.get_filename()), [&text, environment.as_bytes(), SEE_ALSO.as_bytes()].concat())?;
    }
    for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
        clap_complete::generate_to(shell, &mut public_command(), "x509check", folder)?;
    }
    Ok(())
}

/// The command without its hidden subcommands, which completions would otherwise offer.
fn public_command() -> clap::Command {
    let whole = Arguments::command();
    clap::Command::new("x509check")
        .version(env!("CARGO_PKG_VERSION"))
        .about(whole.get_about().cloned().unwrap_or_default())
        .long_about(whole.get_long_about().cloned().unwrap_or_default())
        .args(whole.get_arguments())
        .subcommands(whole.get_subcommands().filter(|action| !action.is_hide_set()))
        .subcommand_required(true)
        .disable_help_subcommand(true)
}
