//! Values as text, for casts and for `fmt`.

use super::{Body, Evaluated, Failure, Machine, Real, Term, Ty, Value};
use crate::model::Model;

const BAD_PATTERN: Failure = Failure::Error("the pattern of `fmt` is malformed, or does not suit its values");

/// A value as CIF writes it.
pub fn text(value: &Value, ty: &Ty, model: &Model) -> String {
    let part = |index: usize| ty.parts().get(index).unwrap_or(&Ty::Unknown);
    let join = |parts: Vec<String>| parts.join(", ");
    match (value, ty) {
        (Value::Finite(value), Ty::Bool) => (*value != 0).to_string(),
        (Value::Finite(index), Ty::Enumeration { id, .. }) => model.enumerations[*id].literals[*index as usize].clone(),
        (Value::Finite(value), _) => value.to_string(),
        (Value::Real(Real(value)), _) => real_text(*value),
        (Value::String(text), _) => format!("{text:?}"),
        (Value::Sequence(fields), Ty::Tuple(..)) => {
            format!(
                "({})",
                join(fields.iter().enumerate().map(|(index, field)| text(field, part(index), model)).collect())
            )
        }
        (Value::Sequence(elements), _) => {
            format!("[{}]", join(elements.iter().map(|element| text(element, part(0), model)).collect()))
        }
        (Value::Map(entries), _) => {
            let entry = |(key, value)| match ty {
                Ty::Dict(_) => format!("{}: {}", text(key, part(0), model), text(value, part(1), model)),
                _ => text(key, part(0), model),
            };
            format!("{{{}}}", join(entries.iter().map(entry).collect()))
        }
        (Value::Function(_), _) => "function".into(),
        (Value::Open(_), _) => unreachable!("a value is decided before it becomes text"),
    }
}

/// ESCET uses an exponent outside the range from 0.001 to 10,000,000.
fn real_text(value: f64) -> String {
    if value == 0.0 || (1e-3..1e7).contains(&value.abs()) {
        return format!("{value:?}");
    }
    let text = format!("{value:e}");
    if text.contains('.') { text } else { text.replace('e', ".0e") }
}

/// What stands between a `%` and its conversion letter.
struct Specifier<'a> {
    index: Option<usize>,
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
}

/// Whether the first argument of `fmt` is a pattern for the types of the others.
pub fn format_suits(arguments: &[Term], model: &Model) -> bool {
    let [Term { body: Body::Known(Value::String(pattern)), .. }, terms @ ..] = arguments else { return false };
    let examples: Vec<_> = terms.iter().map(|term| term.ty.default_value().unwrap_or(Value::Finite(0))).collect();
    format(pattern, &examples, terms, model) != Err(BAD_PATTERN)
}

/// Which of so many values a valid pattern does not use.
pub fn unformatted(pattern: &str, values: usize) -> impl Iterator<Item = usize> {
    let (mut used, mut rest, mut next) = (Vec::new(), pattern, 0..);
    while let Some((_, after)) = rest.split_once('%')
        && let Some(end) = after.find(|letter: char| letter.is_ascii_alphabetic() || letter == '%')
    {
        let specifier = Specifier::parse(&after[..end]).filter(|_| !after[end..].starts_with('%'));
        used.extend(specifier.and_then(|specifier| specifier.index.or_else(|| next.next())));
        rest = &after[end + 1..];
    }
    (0..values).filter(move |index| !used.contains(index))
}

pub fn format(pattern: &str, values: &[Value], terms: &[Term], model: &Model) -> Evaluated {
    let (mut output, mut rest, mut next) = (String::new(), pattern, 0..);
    while let Some((literal, after)) = rest.split_once('%') {
        output.push_str(literal);
        let end = after.find(|letter: char| letter.is_ascii_alphabetic() || letter == '%').ok_or(BAD_PATTERN)?;
        let (specifier, conversion) =
            (Specifier::parse(&after[..end]).ok_or(BAD_PATTERN)?, char::from(after.as_bytes()[end]));
        rest = &after[end + 1..];
        if conversion == '%' {
            output.push('%');
            continue;
        }
        let index = specifier.index.or_else(|| next.next()).filter(|&index| index < values.len()).ok_or(BAD_PATTERN)?;
        let text = specifier
            .convert(conversion.to_ascii_lowercase(), &values[index], &terms[index].ty, model)
            .ok_or(BAD_PATTERN)?;
        output.push_str(&if conversion.is_ascii_uppercase() { text.to_uppercase() } else { text });
        if output.len() > Machine::MAX_VALUE_SIZE {
            return Err(Failure::Limit);
        }
    }
    Ok(Value::String((output + rest).into()))
}

impl<'a> Specifier<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let number = |digits: &str| digits.parse::<u16>().ok().map(usize::from).filter(|&number| number < 10_000);
        let (index, text) = match text.split_once('$') {
            Some((index, text)) => (Some(number(index)?.checked_sub(1)?), text),
            None => (None, text),
        };
        let (text, precision) = match text.split_once('.') {
            Some((text, precision)) => (text, Some(number(precision)?)),
            None => (text, None),
        };
        let width = text.trim_start_matches(['-', '+', ' ', '0', ',']);
        let flags = &text[..text.len() - width.len()];
        Some(Self { index, flags, width: if width.is_empty() { 0 } else { number(width)? }, precision })
    }

    fn convert(&self, conversion: char, value: &Value, ty: &Ty, model: &Model) -> Option<String> {
        let (magnitude, precision) = (value.number().abs(), self.precision.unwrap_or(6));
        let digits = match (conversion, value, ty) {
            ('s', Value::String(text), _) => return Some(self.pad("", text)),
            ('s', ..) | ('b', _, Ty::Bool) => return Some(self.pad("", &text(value, ty, model))),
            ('x', _, Ty::Int(_)) => return Some(self.pad("", &format!("{:x}", value.finite() as i32))),
            ('d', _, Ty::Int(_)) => value.finite().abs().to_string(),
            (_, _, ty) if !ty.is_number() => return None,
            ('f', ..) => fixed(magnitude, precision),
            ('e', ..) => scientific(magnitude, precision),
            ('g', ..) => {
                let rounded = scientific(magnitude, precision.max(1) - 1);
                let exponent: i64 = rounded.split_once('e')?.1.parse().ok()?;
                let decimals = usize::try_from(precision.max(1) as i64 - 1 - exponent).ok().filter(|_| exponent >= -4);
                decimals.map_or(rounded, |decimals| fixed(magnitude, decimals))
            }
            _ => return None,
        };
        let sign = if value.number() < 0.0 {
            Some("-")
        } else {
            ["+", " "].into_iter().find(|flag| self.flags.contains(flag))
        };
        Some(self.pad(sign.unwrap_or(""), &if self.flags.contains(',') { grouped(&digits) } else { digits }))
    }

    fn pad(&self, sign: &str, text: &str) -> String {
        let missing = self.width.saturating_sub(sign.len() + text.chars().count());
        if self.flags.contains('-') {
            [sign, text, &" ".repeat(missing)].concat()
        } else if self.flags.contains('0') {
            [sign, &"0".repeat(missing), text].concat()
        } else {
            [&" ".repeat(missing), sign, text].concat()
        }
    }
}

/// ESCET rounds a half up, where Rust would round it to even.
fn fixed(magnitude: f64, precision: usize) -> String {
    let shortest = magnitude.to_string();
    let is_half = shortest
        .split_once('.')
        .is_some_and(|(_, decimals)| decimals.len() == precision + 1 && decimals.ends_with('5'));
    format!("{:.precision$}", if is_half { magnitude.next_up() } else { magnitude })
}

fn scientific(magnitude: f64, precision: usize) -> String {
    let text = format!("{magnitude:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let (rounded, exponent) = (fixed(mantissa.parse().unwrap_or(0.0), precision), exponent.parse().unwrap_or(0));
    let (rounded, exponent) =
        if rounded.starts_with("10") { (fixed(1.0, precision), exponent + 1) } else { (rounded, exponent) };
    format!("{rounded}e{exponent:+03}")
}

fn grouped(digits: &str) -> String {
    let whole = digits.find(|next: char| !next.is_ascii_digit()).unwrap_or(digits.len());
    let mut text = digits.to_owned();
    (1..whole).rev().skip(2).step_by(3).for_each(|at| text.insert(at, ','));
    text
}
