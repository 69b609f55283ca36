//! Operators of the aggregate types, for every mix of owned and borrowed operands.

/// Implements an operator from its body on borrowed operands.
macro_rules! operator {
    (Neg |$a:ident: $type:ty| $body:expr) => {
        impl std::ops::Neg for &$type {
            type Output = $type;

            fn neg(self) -> $type {
                let $a = self;
                $body
            }
        }

        impl std::ops::Neg for $type {
            type Output = $type;

            fn neg(self) -> $type {
                -&self
            }
        }
    };
    ($trait:ident $method:ident -> $output:ty, |$a:ident: $left:ty, $b:ident: $right:ty| $body:expr) => {
        impl std::ops::$trait<&$right> for &$left {
            type Output = $output;

            fn $method(self, $b: &$right) -> $output {
                let $a = self;
                $body
            }
        }

        operator!(@owned $trait $method -> $output, $left, $right, [&$left, $right], [$left, &$right], [$left, $right]);
    };
    (@owned $trait:ident $method:ident -> $output:ty, $left:ty, $right:ty, $([$self:ty, $other:ty]),*) => {$(
        impl std::ops::$trait<$other> for $self {
            type Output = $output;

            fn $method(self, other: $other) -> $output {
                <&$left as std::ops::$trait<&$right>>::$method(&self, &other)
            }
        }
    )*};
}

/// Implements an operator between an aggregate and a scalar. The parameters are in the order of
/// the operands. On the right, any `Operand` is taken, and the body sees an `&Element`. On the
/// left, `i64` is the only primitive: with a second, the compiler could not infer the type of `2 * x`.
macro_rules! scalar_operator {
    ($trait:ident $method:ident |$a:ident: $type:ty, $c:ident| $body:expr) => {
        impl<T: $crate::Operand> std::ops::$trait<T> for &$type {
            type Output = $type;

            fn $method(self, scalar: T) -> $type {
                let ($a, $c) = (self, &*scalar.to_element(self.field()));
                $body
            }
        }

        impl<T: $crate::Operand> std::ops::$trait<T> for $type {
            type Output = $type;

            fn $method(self, scalar: T) -> $type {
                std::ops::$trait::$method(&self, scalar)
            }
        }
    };
    ($trait:ident $method:ident |$c:ident, $a:ident: $type:ty| $body:expr) => {
        operator!($trait $method -> $type, |$c: $crate::Element, $a: $type| $body);
        operator!($trait $method -> $type, |$c: i64, $a: $type| $body);
        operator!($trait $method -> $type, |$c: rug::Integer, $a: $type| $body);
        operator!($trait $method -> $type, |$c: rug::Rational, $a: $type| $body);
    };
}

pub(super) use {operator, scalar_operator};
