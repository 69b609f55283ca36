//! The shape that most of the binding has: a class around a value, whose methods forward to it.

/// Declares a class that holds a value of the library, and converts that value to it.
macro_rules! class {
    ($(#[$doc:meta])* $class:ident($inner:ty)) => {
        $(#[$doc])*
        #[pyclass(frozen, from_py_object, module = "xpadic")]
        #[derive(Clone)]
        pub struct $class(pub $inner);

        impl $crate::convert::ToPython for $inner {
            fn to_python(self, py: Python<'_>) -> PyResult<Py<PyAny>> {
                Ok(Py::new(py, $class(self))?.into_any())
            }
        }
    };
}

/// The methods of a class. In each body `$this` is the value inside, and `?` raises. `$how` is one
/// of the ways to run it in [`crate::query`]. The items in braces are written as usual.
macro_rules! methods {
    (
        $class:ident as $this:ident;
        $($(#[$meta:meta])* $how:ident $name:ident($($argument:ident: $type:ty),*) = $body:expr;)*
        { $($rest:tt)* }
    ) => {
        #[pymethods]
        impl $class {
            $(
                $(#[$meta])*
                #[allow(clippy::needless_question_mark, clippy::wrong_self_convention)]
                fn $name(&self, py: Python<'_>, $($argument: $type),*) -> PyResult<Py<PyAny>> {
                    let $this = &self.0;
                    $crate::convert::ToPython::to_python($crate::query::$how(py, || Ok($body))?, py)
                }
            )*

            $($rest)*
        }
    };
}
