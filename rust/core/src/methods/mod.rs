//! The search methods, each an [`Algorithm`](crate::algorithm::Algorithm).

pub mod adaptive;
pub mod cpos;
pub mod ev_moga;
pub mod normal_constraint;
pub mod nsga;
pub(crate) mod outside;
pub mod ray_tai_seow;
pub mod regions;
pub(crate) mod repair;
