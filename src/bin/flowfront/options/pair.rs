//! Values of flags that are written with `=`.

/// Splits `NAME=VALUE` at its last `=`, since a name may hold one.
pub fn named_number(text: &str) -> Result<(String, f64), String> {
    let (name, number) = text.rsplit_once('=').ok_or("write a name, `=` and a number")?;
    match number.trim().parse::<f64>() {
        Ok(number) if number.is_finite() => Ok((name.trim().into(), number)),
        _ => Err(format!("`{number}` is not a finite number")),
    }
}

/// Splits `KEY=TEXT` at its first `=`, since the text may hold one.
pub fn keyed_text(text: &str) -> Result<(String, String), String> {
    let (key, text) = text.split_once('=').ok_or("write a key, `=` and a value")?;
    Ok((key.trim().into(), text.into()))
}
