//! The names of the rules.

use std::fmt;

macro_rules! rules {
    ($($rule:ident $name:literal,)*) => {
        /// A rule of `docs/semantics.md`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Rule {
            $(#[doc = $name] $rule,)*
        }

        impl Rule {
            /// Every rule, in the order of the manual.
            pub const ALL: &[Rule] = &[$(Rule::$rule,)*];
        }

        impl fmt::Display for Rule {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.pad(match self {
                    $(Rule::$rule => $name,)*
                })
            }
        }
    };
}

rules! {
    Object "OBJ",
    Locator "LOC",
    Receiver "SELF",
    Dot "DOT",
    DotPhi "DOT-φ",
    DotNative "DOT-NATIVE",
    Super "SUPER",
    SuperPhi "SUPER-φ",
    Kept "KEPT",
    Given "GIVEN",
    Name "NAME",
    Need "NEED",
    Default "DEFAULT",
    Again "AGAIN",
    App "APP",
    Call "CALL",
    Send "SEND",
    Concat "CONCAT",
    Extend "EXTEND",
    Copy "COPY",
    CopyVar "COPY-VAR",
    ResetVar "RESET-VAR",
    Reference "REF",
    Read "READ",
    Write "WRITE",
    Assign "ASSIGN",
    Sequence "SEQ",
    If "IF",
    While "WHILE",
    Exit "EXIT",
    Catch "CATCH",
    Method "OP-METHOD",
    Primitive "PRIM",
    Reflected "OP-RIGHT",
    Unwrap "UNWRAP",
    Has "HAS",
    Print "PRINT",
}
