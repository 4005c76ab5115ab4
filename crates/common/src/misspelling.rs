//! "Did you mean": which of some known names a misspelt one stands for.

/// Nobody types a longer name, and comparing two costs the product of their lengths.
const LONGEST: usize = 100;

/// The candidate that is most likely to have been meant. A third of the letters may be wrong, and up to four.
pub fn nearest<T: AsRef<str>>(written: &str, candidates: impl IntoIterator<Item = T>) -> Option<T> {
    let length = written.chars().count();
    nearest_within(if length <= 2 { 0 } else { (length / 3).min(4) }, written, candidates)
}

/// The nearest candidate that at most so many insertions, deletions, changes and swaps lead to. A letter's case
/// counts only between equally near ones, and after that the alphabet decides.
pub fn nearest_within<T: AsRef<str>>(
    edits: usize,
    written: &str,
    candidates: impl IntoIterator<Item = T>,
) -> Option<T> {
    if written.len() > LONGEST {
        return None;
    }
    let lower = written.to_lowercase();
    let letters = |text: &str| text.bytes().fold(0u32, |set, byte| set | 1 << (byte % 32));
    let written_letters = letters(written);
    let distances = |text: &str| {
        // An edit changes the length by one at most, and the set of letters by two.
        let is_far = text.is_ascii()
            && written.is_ascii()
            && (text.len().abs_diff(written.len()) > edits
                || (letters(text) ^ written_letters).count_ones() as usize > 2 * edits);
        if is_far || text == written {
            return None;
        }
        let distance = strsim::osa_distance(&lower, &text.to_lowercase());
        (distance <= edits).then(|| (distance, strsim::osa_distance(written, text)))
    };
    let close = candidates.into_iter().filter_map(|candidate| Some((distances(candidate.as_ref())?, candidate)));
    close.min_by(|(a, left), (b, right)| (a, left.as_ref()).cmp(&(b, right.as_ref()))).map(|(_, candidate)| candidate)
}

pub fn did_you_mean(name: impl std::fmt::Display) -> String {
    format!("did you mean `{name}`?")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_name_is_offered_if_it_is_near() {
        let known = ["length", "lines", "Lines", "filter", "id"];
        assert_eq!(nearest("lenght", known), Some("length"));
        assert_eq!(nearest("Line", known), Some("Lines"));
        assert_eq!(nearest("lines", known), Some("Lines"));
        assert_eq!(nearest("is", known), None);
        assert_eq!(nearest("flitr", known), None);
        assert_eq!(nearest_within(2, "flitr", known), Some("filter"));
    }
}
