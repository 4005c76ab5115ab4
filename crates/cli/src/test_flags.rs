//! CurryCheck's options. They are given to `tadka test`, or stand in the `options` of a package's test suite.

use clap::{Args, Parser};
use tadka_driver::{Error, ErrorKind};
use tadka_testing::{Kind, Plan};

#[derive(Args, Clone)]
pub(super) struct TestFlags {
    /// How many cases to try for each property [default: 100]
    #[arg(short = 'm', long, alias = "maxtests", value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    cases: Option<u32>,
    /// Fail a property once this many cases were discarded [default: 100 for each wanted case]
    #[arg(short = 'f', long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    maxfails: Option<u32>,
    /// The type for type variables [default: Ordering]
    #[arg(short, long, value_name = "TYPE", value_parser = ["Bool", "Char", "Int", "Ordering"])]
    deftype: Option<String>,
    /// Check no properties or contracts, but only that the modules compile
    #[arg(long)]
    noprop: bool,
    /// Leave out the properties of type PropIO
    #[arg(long)]
    noiotest: bool,
    /// Leave out the equivalences
    #[arg(long)]
    noequiv: bool,
    /// Leave out the contracts
    #[arg(long)]
    nospec: bool,
    /// Check a property even if a proof file stands for it
    #[arg(long)]
    noproof: bool,
}

/// The further ones are about CurryCheck's own output, and about checks that tadka does not make.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true, args_override_self = true)]
struct SuiteOptions {
    #[command(flatten)]
    flags: TestFlags,
    #[arg(short, long, aliases = ["nosource", "nodet", "nocolor", "time"], short_alias = 't')]
    quiet: bool,
    #[arg(short, long, num_args = 0..=1)]
    verbosity: Option<Option<u8>>,
    #[arg(short, long, aliases = ["mainprog", "statdir", "statfile"])]
    equivalence: Option<String>,
}

impl TestFlags {
    /// Adds the options of a test suite. Where both give a value, the command line's holds.
    pub fn with_suite_options(&self, options: &str) -> Result<TestFlags, Error> {
        let suite = SuiteOptions::try_parse_from(options.split_whitespace()).map_err(|fault| {
            let fault = fault.to_string();
            let reason = fault.lines().next().unwrap_or_default().trim_start_matches("error: ");
            Error::new(ErrorKind::File, format!("package.json gives a test suite the options `{options}`: {reason}"))
        })?;
        Ok(TestFlags {
            cases: self.cases.or(suite.flags.cases),
            maxfails: self.maxfails.or(suite.flags.maxfails),
            deftype: self.deftype.clone().or(suite.flags.deftype),
            noprop: self.noprop || suite.flags.noprop,
            noiotest: self.noiotest || suite.flags.noiotest,
            noequiv: self.noequiv || suite.flags.noequiv,
            nospec: self.nospec || suite.flags.nospec,
            noproof: self.noproof || suite.flags.noproof,
        })
    }

    pub fn plan(&self) -> Plan {
        let cases = self.cases.map_or(100, |cases| cases as usize);
        let switches = [
            (Kind::Plain, false),
            (Kind::Action, self.noiotest),
            (Kind::Equivalence, self.noequiv),
            (Kind::Contract, self.nospec),
        ];
        Plan {
            cases,
            most_discards: self.maxfails.map_or(cases.saturating_mul(100), |most| most as usize),
            base_type: self.deftype.as_deref().unwrap_or("Ordering").into(),
            kinds: switches.into_iter().filter(|(_, is_off)| !is_off && !self.noprop).map(|(kind, _)| kind).collect(),
            trusts_proofs: !self.noproof,
        }
    }
}
