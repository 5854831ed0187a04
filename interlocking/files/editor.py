"""JSON Schemas for editors, which read YAML more eagerly than the product does."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from interlocking.files.document import Schema


class _ForEditors(GenerateJsonSchema):
    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        """Such a key also has a short form, as one line of text or a list of them."""
        long_form = super().function_before_schema(schema)
        return {"anyOf": [long_form, {"type": "string"}, {"type": "array", "items": {"type": "string"}}]}

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        """An editor takes a name such as `010` or `NO` for a number or a boolean."""
        return {**super().str_schema(schema), "type": ["string", "number", "boolean"]}

    def literal_schema(self, schema: core_schema.LiteralSchema) -> JsonSchemaValue:
        words = list(schema["expected"])
        switches = [word == "on" for word in words if word in ("on", "off")]
        return {"enum": [*words, *switches, *(int(word) for word in words if str(word).isdecimal())]}

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        """Defaults are held without their units, so an editor would offer them wrongly."""
        described = super().default_schema(schema)
        if not isinstance(described.get("default"), bool | str):
            described.pop("default", None)
        return described


def editor_schema(schema: type[Schema]) -> dict[str, Any]:
    return {"$schema": _ForEditors.schema_dialect, **schema.model_json_schema(schema_generator=_ForEditors)}
