//! Times, sizes and settings, as people write them in flags.

use std::time::Duration;

use pvas::Int;

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse::<f64>().ok();
    let seconds = seconds.filter(|&it| it >= 0.0).ok_or("expected seconds, such as 60 or 0.5")?;
    // Any positive time is a limit, and a century is as good as a longer one.
    Ok(Duration::from_secs_f64(if seconds > 0.0 { seconds.clamp(1e-6, 3e9) } else { 0.0 }))
}

pub fn size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size, such as 500M or 4G";
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let number = number.trim().parse::<f64>().ok().filter(|&it| it >= 0.0).ok_or(EXPECTED)?;
    let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(unit);
    let power = ["", "k", "m", "g", "t"].iter().position(|it| *it == prefix).ok_or(EXPECTED)?;
    if unit.is_empty() && number > 0.0 && number < f64::from(1 << 20) {
        return Err("a bare number counts bytes; add a unit, as in 500M or 4G");
    }
    Ok((number * (1u64 << (10 * power)) as f64).ceil() as u64)
}

pub fn setting(text: &str) -> Result<(String, Int), String> {
    let parts = text.rsplit_once('=').map(|(name, value)| (name.trim(), value.trim()));
    let (name, value) =
        parts.filter(|it| !it.0.is_empty()).ok_or("expected NAME=VALUE, such as x=5")?;
    let value = match value {
        "false" => Int::ZERO,
        "true" => Int::ONE,
        number => number.parse().map_err(|error| format!("{error}"))?,
    };
    Ok((name.into(), value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_units() {
        for text in ["512M", "512mb", "512 MiB", "0.5G", "524288k", "536870912"] {
            assert_eq!(size(text), Ok(512 << 20), "{text}");
        }
        assert_eq!(size("0"), Ok(0));
        for text in ["", "M", "-1G", "4X", "500", "nan", "1e3"] {
            assert!(size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn only_zero_seconds_mean_no_limit() {
        assert_eq!(seconds("0"), Ok(Duration::ZERO));
        assert_eq!(seconds("1.5s"), Ok(Duration::from_millis(1500)));
        assert!(!seconds("1e-30").unwrap().is_zero());
        assert!(seconds("1e300").is_ok());
        assert!(seconds("-1").is_err() && seconds("NaN").is_err() && seconds("soon").is_err());
    }
}
