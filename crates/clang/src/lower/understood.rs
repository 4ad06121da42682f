//! Refuses a node with a field or an attribute that is on no list, before it is lowered.

use crate::ast::{Kind, Node, Syntax};
use crate::attributes::{Bearing, bearing};
use builder::{Lowered, unsupported};

/// Checks the node's own fields and attributes.
pub fn understand(node: &Node) -> Lowered<()> {
    if let Some(field) = &node.kind.unknown_field {
        return unsupported(format!("a {} with `{field}`", node.kind.kind));
    }
    for attribute in node.inner.iter().map(|part| part.kind.kind) {
        if attribute.is_attribute() && bearing(attribute) != Bearing::Understood {
            return unsupported(attribute_name(attribute));
        }
    }
    Ok(())
}

/// Checks the node and the expressions within it, which lowering may look through.
pub fn understand_with_operands(node: &Node) -> Lowered<()> {
    understand(node)?;
    let operands = node.inner.iter().chain(&node.kind.array_filler);
    for operand in operands.filter(|part| part.kind.ty.is_some() || part.is(Kind::Absent)) {
        // A declaration is checked when it is lowered.
        if !operand.kind.kind.as_str().ends_with("Decl") {
            understand_with_operands(operand)?;
        }
    }
    Ok(())
}

pub fn attribute_name(attribute: Kind) -> String {
    format!("the attribute `{}`", attribute.as_str().trim_end_matches("Attr"))
}
