//! A stage is a plain function from data to data, so it runs the same on any thread or rank.

use super::statistics::Times;
use crate::Error;
use crate::curve::FindCurves;
use crate::downrun::class_number::ClassNumbers;
use crate::downrun::cornacchia::{Cornacchia, TakeRoots};
use crate::downrun::primorial::Primorials;
use crate::downrun::probable_prime::{FermatTests, StrongTests};
use crate::downrun::smooth::SmoothParts;
use serde::{Deserialize, Serialize};
use std::sync::atomic::AtomicBool;

pub struct Context<'a> {
    pub times: Times,
    pub primorials: &'a Primorials,
    /// Set when nobody waits for the output any more.
    pub abandoned: &'a AtomicBool,
}

pub trait Stage {
    type Output;
    fn run(&self, context: &mut Context<'_>) -> Self::Output;
}

/// A stage that can travel as a [`Task`].
pub trait Job: Stage + Into<Task> {
    fn output(outcome: Outcome) -> Self::Output;
}

/// What the search asks of a scheduler.
pub trait Stages {
    /// The outputs in order, up to the first for which `is_last` holds.
    fn run_until<T: Job>(
        &mut self,
        tasks: Vec<T>,
        is_last: fn(&T::Output) -> bool,
    ) -> Result<Vec<T::Output>, Error>;

    fn run_all<T: Job>(&mut self, tasks: Vec<T>) -> Result<Vec<T::Output>, Error> {
        self.run_until(tasks, |_| false)
    }

    /// How many tasks can run at once.
    fn workers(&self) -> usize;
}

macro_rules! tasks {
    ($($stage:ident),*) => {
        #[derive(Serialize, Deserialize)]
        pub enum Task {
            $($stage($stage)),*
        }

        #[derive(Serialize, Deserialize)]
        pub enum Outcome {
            $($stage(<$stage as Stage>::Output)),*
        }

        impl Task {
            pub fn run(&self, context: &mut Context<'_>) -> Outcome {
                match self {
                    $(Self::$stage(stage) => Outcome::$stage(stage.run(context))),*
                }
            }
        }

        $(
            impl From<$stage> for Task {
                fn from(stage: $stage) -> Self {
                    Self::$stage(stage)
                }
            }

            impl Job for $stage {
                fn output(outcome: Outcome) -> Self::Output {
                    match outcome {
                        Outcome::$stage(output) => output,
                        _ => unreachable!("an outcome has the id of its task"),
                    }
                }
            }
        )*
    };
}

tasks!(ClassNumbers, TakeRoots, Cornacchia, SmoothParts, FermatTests, StrongTests, FindCurves);

impl Task {
    /// The descent waits for every task but those of phase 2, which fill idle time.
    pub fn is_urgent(&self) -> bool {
        !matches!(self, Self::FindCurves(_))
    }
}
