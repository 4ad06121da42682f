//! Variables of static duration, and aliases.

use super::constants::members;
use super::context::{Context, debug_node};
use super::cursor::{Cursor, Read, unescaped, unknown};
use super::writer::Writer;
use crate::ir::{Body, Cast, Data, Global, GlobalId, GlobalKind, Op, Operand, Ty, Variable};

/// Only zeros lie further into a variable.
const LARGEST_DATA: u64 = 1 << 30;

fn after_name(line: &str) -> Read<Cursor<'_>> {
    let mut cursor = Cursor::new(line);
    cursor.name('@')?;
    cursor.expect('=')?;
    Ok(cursor)
}

pub fn read_variable<'t>(
    line: &'t str,
    global: &mut Global,
    context: &mut Context<'t>,
) -> Read<GlobalKind> {
    let mut cursor = after_name(line)?;
    let mut qualities = context.qualities(&mut cursor)?;
    global.linkage = qualities.linkage.unwrap_or(global.linkage);
    let node = debug_node(line).and_then(|it| context.debug.variable_of(it));
    global.at = node.and_then(|node| context.debug.location(node));
    let mut writer = Writer::new(context, GlobalId::default());
    let is_constant = match cursor.word() {
        "global" => false,
        "constant" => true,
        "alias" => return read_alias(&mut cursor, &mut writer),
        word => return unknown("kind of global", word),
    };
    let ty = writer.ty(&mut cursor)?;
    let mut data = Data::default();
    let has_value = !cursor.is_at_end() && !cursor.is_at(',');
    let outcome = has_value.then(|| writer.add_data(&ty, 0, &mut cursor, &mut data));
    if !matches!(outcome, Some(Err(_))) {
        while cursor.eat(',') && !cursor.is_at('!') {
            context.more_qualities(&mut cursor, &mut qualities)?;
        }
        if !cursor.is_at_end() && !cursor.is_at('!') {
            return cursor.fail();
        }
    }
    global.has_section = qualities.has_section;
    let variable = Variable {
        alignment: qualities.alignment.unwrap_or(ty.alignment),
        source_name: node.and_then(|node| context.debug.name(node)),
        type_name: node.and_then(|node| context.debug.type_name(node)),
        initial: outcome.map(|outcome| outcome.map(|()| data)),
        is_constant,
        ty,
    };
    Ok(GlobalKind::Variable(variable.into()))
}

fn read_alias<'t>(cursor: &mut Cursor<'t>, writer: &mut Writer<'_, 't>) -> Read<GlobalKind> {
    writer.ty(cursor)?;
    if cursor.is_at('(') {
        cursor.bracketed()?;
    }
    cursor.expect(',')?;
    // An expression has no type before it.
    let is_cast = cursor.eat_word("bitcast") && cursor.eat('(');
    match writer.pointer(cursor)? {
        Operand::Address(other, 0) if is_cast || cursor.is_at_end() => Ok(GlobalKind::Alias(other)),
        _ => cursor.fail(),
    }
}

/// The constructors or the destructors. The list itself is no global of the program.
pub fn read_list<'t>(
    line: &'t str,
    context: &mut Context<'t>,
    list: &mut Vec<(i128, GlobalId)>,
) -> Read<GlobalKind> {
    let mut cursor = after_name(line)?;
    context.qualities(&mut cursor)?;
    cursor.expect_word("global")?;
    let mut writer = Writer::new(context, GlobalId::default());
    writer.ty(&mut cursor)?;
    if !cursor.eat_word("zeroinitializer") {
        *list = members(&mut cursor, |cursor| match writer.typed(cursor)?.parts[..] {
            [Operand::Int(_, priority), Operand::Address(function, 0), _] => {
                Ok((priority, function))
            }
            _ => cursor.fail(),
        })?;
    }
    Ok(GlobalKind::Unreadable("a list of the linker".into()))
}

impl<'t> Writer<'_, 't> {
    fn add_data(&mut self, ty: &Ty, at: u64, cursor: &mut Cursor<'t>, data: &mut Data) -> Read<()> {
        // Padding is zero in a variable of static duration.
        if ["zeroinitializer", "undef", "poison"].into_iter().any(|word| cursor.eat_word(word)) {
            return Ok(());
        } else if cursor.eat_word("c") {
            return data.set(at, &unescaped(cursor.string()?));
        } else if ty.scalar().is_none() && cursor.next_word().is_empty() {
            let mut numbers = 0..;
            let member = |cursor: &mut Cursor<'t>| {
                let Some((offset, part)) = numbers.next().and_then(|number| ty.part(number)) else {
                    return cursor.fail();
                };
                self.ty(cursor)?;
                cursor.nested(|cursor| self.add_data(part, at + offset, cursor, data))
            };
            return members(cursor, member).map(drop);
        }
        for (place, part) in (0..).zip(self.value(ty, cursor)?) {
            let (offset, own) = ty.part(place).unwrap_or((0, ty));
            let code = std::mem::take(&mut self.body.blocks[Body::ENTRY].instructions);
            match (part, &code[..]) {
                (Operand::Int(bits, value), _) => {
                    data.set(at + offset, &value.to_le_bytes()[..usize::from(bits.div_ceil(8))])?
                }
                (Operand::Float(float, bits), _) => data
                    .set(at + offset, &bits.to_le_bytes()[..usize::from(float.bits().bits / 8)])?,
                (Operand::Fixed(0) | Operand::Undefined(_), _) => {}
                (Operand::Address(..) | Operand::Fixed(_), _) => {
                    data.addresses.push((at + offset, part))
                }
                (Operand::Local(_), [cast])
                    if matches!(
                        (&cast.op, &cast.operands[..]),
                        (Op::Cast(Cast::Bits), [Operand::Address(..)])
                    ) && own.size == self.context.types.pointer_bytes =>
                {
                    data.addresses.push((at + offset, cast.operands[0]));
                }
                (Operand::Local(_), _) => {
                    return Err("arithmetic on addresses in an initialiser".into());
                }
            }
        }
        Ok(())
    }
}

impl Data {
    fn set(&mut self, at: u64, bytes: &[u8]) -> Read<()> {
        if at > LARGEST_DATA {
            return Err("so large an initialiser".into());
        }
        let range = at as usize..at as usize + bytes.len();
        self.bytes.resize(self.bytes.len().max(range.end), 0);
        self.bytes[range].copy_from_slice(bytes);
        Ok(())
    }
}
