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
    /// With `ground`, equivalent operations need only agree on whole values [default: manual]
    #[arg(short, long, value_name = "MODE", value_parser = parse_equivalence)]
    equivalence: Option<Equivalence>,
    /// Check no properties or contracts, but only the source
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
    /// Leave out the checks that operations marked DET have one value
    #[arg(long)]
    nodet: bool,
    /// Leave out the checks of the source
    #[arg(long)]
    nosource: bool,
    /// Check a property even if a proof file stands for it
    #[arg(long)]
    noproof: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Equivalence {
    Partial,
    Ground,
}

/// CurryCheck's other three modes differ only in how they keep a test from looping.
fn parse_equivalence(text: &str) -> Result<Equivalence, String> {
    match ["ground", "manual", "safe", "autoselect"].iter().position(|mode| mode.starts_with(&text.to_lowercase())) {
        Some(0) => Ok(Equivalence::Ground),
        Some(_) => Ok(Equivalence::Partial),
        None => Err("expected ground, manual, safe or autoselect".to_owned()),
    }
}

/// The further ones are about CurryCheck's own output and files. Any unambiguous start of a long option will do.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true, args_override_self = true, infer_long_args = true)]
struct SuiteOptions {
    #[command(flatten)]
    flags: TestFlags,
    #[arg(short, long, aliases = ["nocolor", "time", "keep"], short_aliases = ['t', 'k'])]
    quiet: bool,
    #[arg(short, long, num_args = 0..=1)]
    verbosity: Option<Option<u8>>,
    #[arg(long, aliases = ["statdir", "statfile"])]
    mainprog: Option<String>,
}

impl TestFlags {
    /// Adds the options of a test suite. Where both give a value, the command line's holds.
    pub fn with_suite_options(&self, options: &str) -> Result<TestFlags, Error> {
        let words = options.split_whitespace().map(|word| word.replace(['\'', '"'], ""));
        let suite = SuiteOptions::try_parse_from(words).map_err(|fault| {
            let fault = fault.to_string();
            let reason = fault.lines().next().unwrap_or_default().trim_start_matches("error: ");
            Error::new(ErrorKind::File, format!("package.json gives a test suite the options `{options}`: {reason}"))
        })?;
        Ok(TestFlags {
            cases: self.cases.or(suite.flags.cases),
            maxfails: self.maxfails.or(suite.flags.maxfails),
            deftype: self.deftype.clone().or(suite.flags.deftype),
            equivalence: self.equivalence.or(suite.flags.equivalence),
            nodet: self.nodet || suite.flags.nodet,
            nosource: self.nosource || suite.flags.nosource,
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
            (Kind::Determinism, self.nodet),
        ];
        let properties = switches.into_iter().filter(|(_, is_off)| !is_off && !self.noprop).map(|(kind, _)| kind);
        Plan {
            cases,
            most_discards: self.maxfails.map_or(cases.saturating_mul(100), |most| most as usize),
            base_type: self.deftype.as_deref().unwrap_or("Ordering").into(),
            kinds: properties.chain((!self.nosource).then_some(Kind::Source)).collect(),
            is_ground: self.equivalence == Some(Equivalence::Ground),
            trusts_proofs: !self.noproof,
        }
    }
}
