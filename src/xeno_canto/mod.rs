//! The xeno_canto module.
