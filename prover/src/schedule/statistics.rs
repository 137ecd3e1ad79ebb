//! Where the time goes.

use serde::{Deserialize, Serialize};
use std::ops::{AddAssign, Index, IndexMut};
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Activity {
    /// Listing and rating discriminants, and the rest of the executor's own work.
    Discriminants,
    SquareRoots,
    Cornacchia,
    SmoothParts,
    ProbablePrimes,
    ClassPolynomials,
    Roots,
    Points,
    Checks,
}

/// The time spent on each activity, summed over all threads.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Times([Duration; Activity::Checks as usize + 1]);

impl Times {
    pub fn total(&self) -> Duration {
        self.0.iter().sum()
    }

    pub fn phase_one(&self) -> Duration {
        self.0[..Activity::ClassPolynomials as usize].iter().sum()
    }

    pub fn phase_two(&self) -> Duration {
        self.0[Activity::ClassPolynomials as usize..Activity::Checks as usize].iter().sum()
    }
}

impl Index<Activity> for Times {
    type Output = Duration;
    fn index(&self, activity: Activity) -> &Duration {
        &self.0[activity as usize]
    }
}

impl IndexMut<Activity> for Times {
    fn index_mut(&mut self, activity: Activity) -> &mut Duration {
        &mut self.0[activity as usize]
    }
}

impl AddAssign<&Times> for Times {
    fn add_assign(&mut self, other: &Times) {
        for (sum, time) in self.0.iter_mut().zip(other.0) {
            *sum += time;
        }
    }
}
