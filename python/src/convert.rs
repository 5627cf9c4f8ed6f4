//! Plain data as Python's own types.

use cifmodal::Value;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

pub type Object<'py> = PyResult<Bound<'py, PyAny>>;

/// `IntoPyObject`, for types of another crate.
pub trait ToPython {
    fn to_python<'py>(&self, py: Python<'py>) -> Object<'py>;
}

macro_rules! as_pyo3_does {
    ($($type:ty),*) => {$(
        impl ToPython for $type {
            fn to_python<'py>(&self, py: Python<'py>) -> Object<'py> {
                self.into_bound_py_any(py)
            }
        }
    )*};
}

as_pyo3_does!(bool, u64, usize, str, String);

impl<T: ToPython + ?Sized> ToPython for &T {
    fn to_python<'py>(&self, py: Python<'py>) -> Object<'py> {
        T::to_python(self, py)
    }
}

impl<T: ToPython> ToPython for Option<T> {
    fn to_python<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.as_ref().map(|it| it.to_python(py)).transpose()?.into_bound_py_any(py)
    }
}

impl<T: ToPython> ToPython for [T] {
    fn to_python<'py>(&self, py: Python<'py>) -> Object<'py> {
        Ok(PyList::new(py, self.iter().map(|it| it.to_python(py)).collect::<PyResult<Vec<_>>>()?)?.into_any())
    }
}

impl<T: ToPython> ToPython for Vec<T> {
    fn to_python<'py>(&self, py: Python<'py>) -> Object<'py> {
        self[..].to_python(py)
    }
}

impl<A: ToPython, B: ToPython> ToPython for (A, B) {
    fn to_python<'py>(&self, py: Python<'py>) -> Object<'py> {
        (self.0.to_python(py)?, self.1.to_python(py)?).into_bound_py_any(py)
    }
}

impl ToPython for Value {
    fn to_python<'py>(&self, py: Python<'py>) -> Object<'py> {
        match self {
            Value::Bool(value) => value.into_bound_py_any(py),
            Value::Int(value) => value.into_bound_py_any(py),
            Value::Name(name) => name.into_bound_py_any(py),
        }
    }
}

/// A number in decimal digits.
pub struct Count<'a>(pub &'a str);

impl ToPython for Count<'_> {
    fn to_python<'py>(&self, py: Python<'py>) -> Object<'py> {
        // `int` refuses a text of over 4,300 digits.
        py.import("decimal")?.getattr("Decimal")?.call1((self.0,))?.call_method0("__int__")
    }
}

pub struct Dict<'a, V>(pub Vec<(&'a str, V)>);

impl<'a, V> FromIterator<(&'a str, V)> for Dict<'a, V> {
    fn from_iter<I: IntoIterator<Item = (&'a str, V)>>(pairs: I) -> Self {
        Self(pairs.into_iter().collect())
    }
}

impl<V: ToPython> ToPython for Dict<'_, V> {
    fn to_python<'py>(&self, py: Python<'py>) -> Object<'py> {
        let dict = PyDict::new(py);
        self.0.iter().try_for_each(|(key, value)| dict.set_item(key, value.to_python(py)?))?;
        Ok(dict.into_any())
    }
}
