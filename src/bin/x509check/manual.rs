//! The manual pages and shell completions, written from the definition of the command line.

use std::path::Path;
use std::{fs, io};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use serde_json::json;

use crate::arguments::Arguments;
use crate::output::{Report, Result, about};

pub fn write(folder: &Path) -> Result<Report> {
    write_files(folder).map_err(|error| about(folder, error))?;
    Ok(Report { yes: true, lines: Vec::new(), json: json!({}) })
}

fn write_files(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut command = public_command();
    command.build();
    for page in command.get_subcommands().chain([&command]) {
        let page = page.clone().after_long_help("See also x509check(1), x509check_match(3) and libx509check(7).");
        Man::new(page).source(concat!("libx509check ", env!("CARGO_PKG_VERSION"))).generate_to(folder)?;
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
