//! Graphviz output: takes a program, gives a drawing of its flow of data.

use petgraph::dot::{Config, Dot};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::Program;

/// Immediates are cut to about this many characters.
const LABEL_WIDTH: usize = 32;

impl Program {
    /// The program in Graphviz's DOT language. Outputs have a double border.
    pub fn to_dot(&self) -> String {
        let mut graph: DiGraph<(String, bool), usize> = DiGraph::new();
        for instruction in self.instructions() {
            let mut data = String::new();
            for immediate in instruction.data.iter().take(LABEL_WIDTH) {
                data += &format!(" {immediate}");
            }
            if data.len() > LABEL_WIDTH {
                data.replace_range(LABEL_WIDTH.., "...");
            }
            let (value, name, ty) = (instruction.value, instruction.op.name(), instruction.ty);
            let node = graph.add_node((format!("{value} = {name}{data}\\n{ty}"), false));
            for (position, operand) in (1..).zip(instruction.operands) {
                graph.add_edge(NodeIndex::new(operand.index()), node, position);
            }
        }
        for output in self.outputs() {
            graph[NodeIndex::new(output.index())].1 = true;
        }
        let drawing = Dot::with_attr_getters(
            &graph,
            &[Config::NodeNoLabel, Config::EdgeNoLabel],
            &|_, edge| format!("label=\"{}\"", edge.weight()),
            &|_, (_, (label, output))| {
                format!("label=\"{label}\" shape=box peripheries={}", 1 + u8::from(*output))
            },
        );
        format!("{drawing:?}")
    }
}
