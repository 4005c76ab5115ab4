//! Lets Curry search for placements of queens, and draws the first two in Rust.

use std::time::Duration;

use tadka::{Error, Loader, Options};

const QUEENS: &str = "
queens :: Int -> [Int]
queens size = place size []
  where
    place 0 board = board
    place rows board | rows > 0 && isSafe = place (rows - 1) (column : board)
      where
        column = anyOf [1 .. size]
        isSafe = and [column /= other && abs (column - other) /= distance | (distance, other) <- zip [1 ..] board]
";

fn main() -> Result<(), Error> {
    let module = Loader::new().load_source("Queens", QUEENS)?;
    let options = Options::new().time_limit(Duration::from_secs(10)).memory_limit(256 << 20);
    for answer in module.evaluate("queens 8", &options)?.take(2) {
        let rows = answer?.value().as_list().unwrap_or_default();
        for column in rows.iter().filter_map(|row| row.as_int()) {
            println!("{}", (1..=8).map(|square| if square == column { " Q" } else { " ." }).collect::<String>());
        }
        println!();
    }
    Ok(())
}
