//! The four operations, with expressions and with numbers on either side.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::Expr;
use crate::graph::{Binary, Unary};

macro_rules! operators {
    ($($operator:ident: $name:ident::$method:ident, $assign:ident::$assign_method:ident;)*) => {$(
        impl<T: Into<Expr>> $name<T> for Expr {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                self.binary(Binary::$operator, other)
            }
        }

        impl $name<Expr> for f64 {
            type Output = Expr;

            fn $method(self, other: Expr) -> Expr {
                Expr::from(self).$method(other)
            }
        }

        impl $name<Expr> for &f64 {
            type Output = Expr;

            fn $method(self, other: Expr) -> Expr {
                Expr::from(self).$method(other)
            }
        }

        impl<T: Into<Expr>> $assign<T> for Expr {
            fn $assign_method(&mut self, other: T) {
                *self = self.binary(Binary::$operator, other);
            }
        }
    )*};
}

operators! {
    Add: Add::add, AddAssign::add_assign;
    Subtract: Sub::sub, SubAssign::sub_assign;
    Multiply: Mul::mul, MulAssign::mul_assign;
    Divide: Div::div, DivAssign::div_assign;
}

impl Neg for Expr {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(Unary::Negate)
    }
}

/// Adds expressions element by element. For the sum of one vector's elements, see [`Expr::sum`].
impl Sum for Expr {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(Add::add).unwrap_or(0.0.into())
    }
}

impl<'a> Sum<&'a Self> for Expr {
    fn sum<I: Iterator<Item = &'a Self>>(terms: I) -> Self {
        terms.copied().sum()
    }
}
