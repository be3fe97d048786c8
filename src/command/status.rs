//! Exit statuses.

/// How a command ends. Over several files or questions, the greatest one stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Bounded, not coverable, valid, or simply done.
    Good,
    /// Not settled.
    Unknown,
    /// Unbounded, coverable, or rejected.
    Bad,
    /// Bad input or usage.
    Error,
}

impl Status {
    /// The process's exit status.
    pub fn code(self) -> u8 {
        match self {
            Status::Good => 0,
            Status::Bad => 1,
            Status::Error => 2,
            Status::Unknown => 3,
        }
    }

    /// The status with this code.
    pub fn from_code(code: i32) -> Option<Status> {
        let all = [Status::Good, Status::Unknown, Status::Bad, Status::Error];
        all.into_iter().find(|status| i32::from(status.code()) == code)
    }
}

impl From<pvas::Verdict> for Status {
    fn from(verdict: pvas::Verdict) -> Status {
        match verdict {
            pvas::Verdict::Bounded => Status::Good,
            pvas::Verdict::Unbounded => Status::Bad,
            pvas::Verdict::Unknown => Status::Unknown,
        }
    }
}
