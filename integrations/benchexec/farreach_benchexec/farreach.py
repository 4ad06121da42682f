"""The BenchExec tool-info module. Its name in a benchmark is `farreach_benchexec.farreach`."""

import json
from collections.abc import Sequence

from benchexec import result
from benchexec.tools.template import BaseTool2, UnsupportedFeatureException

# Farreach stops this many seconds before BenchExec would kill it, so that its report survives.
MARGIN_SECONDS = 1


class Tool(BaseTool2):
    """Farreach decides whether a line of a C program can be reached, and with what input."""

    REQUIRED_PATHS = ["z3"]

    def name(self) -> str:
        return "Farreach"

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        return str(tool_locator.find_executable("farreach"))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable, line_prefix="farreach"))

    def cmdline(
        self,
        executable: str,
        options: Sequence[str],
        task: BaseTool2.Task,
        rlimits: BaseTool2.ResourceLimits,
    ) -> list[str]:
        seconds = rlimits.walltime or rlimits.cputime
        implied = {
            "--format": "json",
            "--property": task.property_file,
            "--data-model": data_model(task),
            "--timeout": max(seconds - MARGIN_SECONDS, 1) if seconds else None,
            "--memory": rlimits.memory >> 20 if rlimits.memory else None,
        }
        chosen = {option.partition("=")[0] for option in options}
        command = [executable, "check", *task.input_files]
        for name, value in implied.items():
            if value is not None and name not in chosen:
                command += [name, str(value)]
        # The user's options go last, since they may end in `--` and arguments for Clang.
        return [*command, *options]

    def determine_result(self, run: BaseTool2.Run) -> str:
        match run.exit_code.value:
            case 0:
                return result.RESULT_TRUE_PROP
            case 10:
                # BenchExec takes a plain `false` as a violation of the task's one property.
                violated = self.get_value_from_output(run.output, "subproperty")
                if violated is None:
                    return result.RESULT_FALSE_PROP
                return f"{result.RESULT_FALSE_PROP}({violated.partition(',')[0]})"
            case 5:
                return result.RESULT_UNKNOWN
            case _:
                return result.RESULT_ERROR

    def get_value_from_output(self, output: BaseTool2.RunOutput, identifier: str) -> str | None:
        """A field of the report's targets, such as `decided_by` or `reason`."""
        text = "\n".join(line.rstrip("\n") for line in output)
        try:
            report, _ = json.JSONDecoder().raw_decode(text, ("\n" + text).index("\n{"))
        except ValueError:
            return None
        values = {str(found[identifier]) for found in report["targets"] if identifier in found}
        return ", ".join(sorted(values)) or None


def data_model(task: BaseTool2.Task) -> str | None:
    options = task.options or {}
    if options.get("language", "C") != "C":
        raise UnsupportedFeatureException(f"Farreach reads C, not {options['language']}")
    return str(options["data_model"]).lower() if "data_model" in options else None
