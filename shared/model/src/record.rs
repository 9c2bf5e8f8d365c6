//! Groups of simulated figures. A field's name and comment become its column's.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    /// The study's own unit.
    Money,
    /// A decimal, so 0.05 is 5%.
    Ratio,
    Count,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Column {
    pub name: &'static str,
    pub unit: Unit,
    pub doc: &'static str,
}

macro_rules! record {
    (
        $(#[$about:meta])*
        struct $Name:ident { $(#[doc = $doc:literal] $field:ident: $unit:ident,)* }
    ) => {
        $(#[$about])*
        #[derive(Clone, Copy)]
        pub(crate) struct $Name<S: tailrace_math::Isa> {
            $(#[doc = $doc] pub(crate) $field: tailrace_math::Real<S>,)*
        }

        #[allow(dead_code, reason = "not every record needs every function")]
        impl<S: tailrace_math::Isa> $Name<S> {
            pub(crate) const COLUMNS: &[crate::Column] = &[$(crate::Column {
                name: stringify!($field),
                unit: crate::Unit::$unit,
                doc: $doc.trim_ascii(),
            },)*];

            #[inline(always)]
            pub(crate) fn zero() -> Self {
                Self { $($field: tailrace_math::Real::zero(),)* }
            }

            /// The fields, in the order of the columns.
            #[inline(always)]
            pub(crate) fn fields(&self) -> [tailrace_math::Real<S>; [$($doc),*].len()] {
                [$(self.$field),*]
            }

            /// The same figures on every path, taken in the order of the columns.
            pub(crate) fn constant(values: &mut impl Iterator<Item = f64>) -> Self {
                Self { $($field: values.next().unwrap_or(f64::NAN).into(),)* }
            }

            #[inline(always)]
            pub(crate) fn add(&mut self, other: &Self) {
                $(self.$field += other.$field;)*
            }

            /// The same as adding each in turn, with far fewer loads and stores.
            #[inline(always)]
            pub(crate) fn add_four(&mut self, [a, b, c, d]: [&Self; 4]) {
                $(self.$field = self.$field + a.$field + b.$field + c.$field + d.$field;)*
            }

            #[inline(always)]
            pub(crate) fn add_times(&mut self, other: &Self, factor: impl Into<tailrace_math::Real<S>>) {
                let factor = factor.into();
                $(self.$field += other.$field * factor;)*
            }

            #[inline(always)]
            pub(crate) fn subtract(&mut self, other: &Self) {
                $(self.$field -= other.$field;)*
            }
        }
    };
}
pub(crate) use record;
