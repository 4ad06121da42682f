//! A module under construction, and the typed code that is written into it: values, places,
//! conversions and the operations that may be undefined. It knows no syntax, so front ends and the
//! surroundings share it.

mod addresses;
mod builder;
mod building;
mod cells;
mod conversions;
mod criteria;
mod dialect;
mod features;
mod float_number;
mod functions;
mod machine;
mod partial;
mod place;
mod placing;
mod pointers;
mod rounding;
mod scalars;
mod sizes;
mod types;
mod value;
mod values;

pub use builder::{Builder, FunctionState, Level};
pub use building::Building;
pub use criteria::{Criteria, Leak};
pub use dialect::{Dialect, Rounding};
pub use features::Features;
pub use float_number::Number;
pub use machine::{Extent, LARGEST_VECTOR, Machine};
pub use place::{Place, Storage};
pub use placing::Unplaced;
pub use scalars::Scalars;
pub use sizes::Sizes;
pub use types::{
    Composite, Length, Lowered, Member, MemberId, Position, Record, Type, Unsupported, unsupported,
};
pub use value::{Origin, Value};
