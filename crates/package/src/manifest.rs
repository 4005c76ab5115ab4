//! `package.json`, read at least as leniently as CPM reads it. Only `name` and `version` are required.

use std::path::Path;

use serde_json::Value;

use crate::{Constraint, Error, Version};

pub const FILE_NAME: &str = "package.json";

#[derive(Clone, Debug, PartialEq)]
pub struct Manifest {
    pub name: String,
    pub version: Version,
    pub dependencies: Vec<(String, Constraint)>,
    pub source_dirs: Vec<String>,
    pub exported_modules: Vec<String>,
    pub config_module: Option<String>,
    pub executables: Vec<Executable>,
    pub test_suites: Vec<TestSuite>,
    pub origin: Option<Origin>,
    /// `compilerCompatibility` excludes the system whose language and formats tadka has.
    pub is_for_other_systems: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Executable {
    pub name: String,
    pub main: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TestSuite {
    pub source_dir: String,
    pub modules: Vec<String>,
    pub script: Option<String>,
    pub options: String,
}

/// The field `source`.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    Archive(String),
    Git { url: String, revision: Option<String> },
}

type Checked<T> = Result<T, String>;

impl Manifest {
    pub fn read(path: &Path) -> crate::Result<Manifest> {
        Manifest::parse(&std::fs::read(path).map_err(Error::at(path))?).map_err(Error::at(path))
    }

    pub fn parse(bytes: &[u8]) -> Checked<Manifest> {
        let root: Value = serde_json::from_str(&strict_json(bytes)).map_err(|problem| problem.to_string())?;
        let version: Version = required(&root, "version")?.parse()?;
        let source_dirs = texts(&root, "sourceDirs")?;
        let executables = items(&root, "executable").iter().chain(items(&root, "executables"));
        Ok(Manifest {
            name: package_name(&required(&root, "name")?)?,
            dependencies: dependencies(&root["dependencies"])?,
            source_dirs: if source_dirs.is_empty() { vec!["src".to_owned()] } else { source_dirs },
            exported_modules: texts(&root, "exportedModules")?,
            config_module: text(&root, "configModule")?.filter(|name| !name.is_empty()),
            executables: executables.map(executable).collect::<Checked<_>>()?,
            test_suites: items(&root, "testsuite").iter().map(test_suite).collect::<Checked<_>>()?,
            origin: origin(&root["source"], &version)?,
            is_for_other_systems: excludes_reference_system(&root["compilerCompatibility"]),
            version,
        })
    }

    /// `NAME-VERSION`, which names its folder and its archive.
    pub fn id(&self) -> String {
        format!("{}-{}", self.name, self.version)
    }
}

/// The text in UTF-8, in UTF-16 after a byte-order mark, or else in Latin-1.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let utf16 = |rest: &[u8], join: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks().0.iter().copied().map(join).collect::<Vec<_>>())
    };
    match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => match str::from_utf8(bytes) {
            Ok(text) => text.trim_start_matches('\u{feff}').to_owned(),
            Err(_) => bytes.iter().copied().map(char::from).collect(),
        },
    }
}

/// Published files have raw line breaks and tabs inside strings. A line break is
/// repeated after its string, so that an error still names the right line.
fn strict_json(bytes: &[u8]) -> String {
    let text = decode(bytes);
    let mut strict = String::with_capacity(text.len());
    let (mut in_string, mut escaped, mut line_breaks) = (false, false, 0);
    for character in text.chars() {
        if in_string && character < ' ' {
            strict.push_str(&format!("\\u{:04x}", u32::from(character)));
            line_breaks += usize::from(character == '\n');
        } else {
            strict.push(character);
        }
        if character == '"' && !escaped {
            in_string = !in_string;
            strict.push_str(&"\n".repeat(std::mem::take(&mut line_breaks)));
        }
        escaped = in_string && character == '\\' && !escaped;
    }
    strict
}

/// Names become folders, so this is also what keeps a package inside its own.
fn package_name(name: &str) -> Checked<String> {
    if name.is_empty() || !name.chars().all(|next| next.is_ascii_alphanumeric() || matches!(next, '-' | '_')) {
        return Err(format!("`{name}` is not a package name: use letters, digits, `-` and `_`"));
    }
    Ok(name.to_owned())
}

fn text(object: &Value, key: &str) -> Checked<Option<String>> {
    match &object[key] {
        Value::Null => Ok(None),
        Value::String(text) => Ok(Some(text.clone())),
        _ => Err(format!("`{key}` must be a string")),
    }
}

fn required(object: &Value, key: &str) -> Checked<String> {
    text(object, key)?.ok_or_else(|| format!("`{key}` is missing"))
}

/// A list, or one item in its place.
fn items<'a>(object: &'a Value, key: &str) -> &'a [Value] {
    match &object[key] {
        Value::Null => &[],
        Value::Array(items) => items,
        item => std::slice::from_ref(item),
    }
}

fn texts(object: &Value, key: &str) -> Checked<Vec<String>> {
    let texts = items(object, key).iter().map(|item| item.as_str().map(str::to_owned));
    texts.collect::<Option<_>>().ok_or_else(|| format!("`{key}` must be a list of strings"))
}

fn dependencies(object: &Value) -> Checked<Vec<(String, Constraint)>> {
    let entries = match object {
        Value::Null => return Ok(Vec::new()),
        Value::Object(entries) => entries,
        _ => return Err("`dependencies` must map package names to constraints".to_owned()),
    };
    let dependency = |name: &String| {
        let constraint = required(object, name).and_then(|text| text.parse());
        Ok((package_name(name)?, constraint.map_err(|problem| format!("in the dependency on {name}: {problem}"))?))
    };
    entries.keys().map(dependency).collect()
}

fn excludes_reference_system(compilers: &Value) -> bool {
    let admits = |system: &str, version| {
        compilers[system]
            .as_str()
            .and_then(|text| text.parse::<Constraint>().ok())
            .is_some_and(|wanted| wanted.admits(&version))
    };
    let is_restricted = compilers.as_object().is_some_and(|listed| !listed.is_empty() && !listed.contains_key("tadka"));
    is_restricted && !admits("pakcs", Version::new(3, 10, 0))
}

fn executable(object: &Value) -> Checked<Executable> {
    let name = required(object, "name").map_err(|problem| format!("in an executable: {problem}"))?;
    Ok(Executable { name, main: text(object, "main")?.unwrap_or_else(|| "Main".to_owned()) })
}

fn test_suite(object: &Value) -> Checked<TestSuite> {
    Ok(TestSuite {
        source_dir: text(object, "src-dir")?.unwrap_or_else(|| "src".to_owned()),
        modules: texts(object, "modules")?,
        script: text(object, "script")?.filter(|script| !script.is_empty()),
        options: text(object, "options")?.unwrap_or_default(),
    })
}

fn origin(object: &Value, version: &Version) -> Checked<Option<Origin>> {
    let Some(url) = text(object, "git")? else { return Ok(text(object, "http")?.map(Origin::Archive)) };
    let expand = |tag: String| {
        if tag == "$version" { format!("v{version}") } else { tag.replace("$version$", &version.to_string()) }
    };
    Ok(Some(Origin::Git { url, revision: text(object, "tag")?.map(expand).or(text(object, "ref")?) }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_fields(fields: &str) -> Checked<Manifest> {
        Manifest::parse(format!(r#"{{"name": "a", "version": "1.2.3", {fields}}}"#).as_bytes())
    }

    #[test]
    fn published_irregularities_are_accepted() {
        let fields =
            "\"synopsis\": \"two\n\tlines \\\" \\\\\", \"unknown\": [1, {}], \"testsuite\": {\"modules\": [\"T\"]}";
        let manifest = with_fields(fields).unwrap();
        assert_eq!(
            (manifest.source_dirs, &manifest.test_suites[0].modules[..]),
            (vec!["src".into()], &["T".to_owned()][..])
        );
        for bytes in [
            &b"\xef\xbb\xbf{\"name\":\"a\",\"version\":\"1.0.0\"}"[..],
            b"{\"name\":\"a\",\"version\":\"1.0.0\",\"author\":\"Bj\xf6rn\"}",
            &"\u{feff}{\"name\":\"a\",\"version\":\"1.0.0\"}"
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<_>>(),
        ] {
            assert_eq!(Manifest::parse(bytes).unwrap().id(), "a-1.0.0");
        }
    }

    #[test]
    fn a_tag_may_mention_the_version() {
        for (field, expected) in
            [(r#""tag": "$version""#, "v1.2.3"), (r#""tag": "r$version$""#, "r1.2.3"), (r#""ref": "abc""#, "abc")]
        {
            let origin = with_fields(&format!(r#""source": {{"git": "u", {field}}}"#)).unwrap().origin;
            assert_eq!(origin, Some(Origin::Git { url: "u".into(), revision: Some(expected.into()) }));
        }
    }

    #[test]
    fn a_mistake_is_named() {
        let cases = [
            ("\"synopsis\": \"a\nb\"\n oops", "line 3"),
            (r#""dependencies": {"b": ">= 1"}"#, "in the dependency on b: `1` is not a version"),
            (r#""dependencies": {"../b": "1.0.0"}"#, "`../b` is not a package name"),
            (r#""sourceDirs": [1]"#, "`sourceDirs` must be a list of strings"),
        ];
        for (fields, expected) in cases {
            assert!(with_fields(fields).unwrap_err().contains(expected), "{fields}");
        }
        assert_eq!(Manifest::parse(b"[]").unwrap_err(), "`version` is missing");
    }
}
