use std::fmt::Display;

/// What a reader has to tell the user about a file that it accepts.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Notes {
    /// What was passed over, merged or assumed, and may not be what the user meant.
    pub warnings: Vec<String>,
    /// How the file was understood where that was clear, such as the columns that were used.
    pub log: Vec<String>,
}

impl Notes {
    /// Adds a warning.
    pub fn warn(&mut self, text: impl Display) {
        self.warnings.push(text.to_string());
    }

    /// Adds other notes after these.
    pub fn extend(&mut self, other: &Self) {
        self.warnings.extend_from_slice(&other.warnings);
        self.log.extend_from_slice(&other.log);
    }

    /// Adds a line for the log.
    pub fn say(&mut self, text: impl Display) {
        self.log.push(text.to_string());
    }
}
