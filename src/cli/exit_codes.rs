//! The exit codes.

pub const UNREACHABLE: u8 = 0;

pub const UNKNOWN: u8 = 5;

pub const REACHABLE: u8 = 10;

pub const BAD_USAGE: u8 = 2;

pub const BROKEN: u8 = 6;
