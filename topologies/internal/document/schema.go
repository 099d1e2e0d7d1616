package document

import (
	"reflect"
	"sync"
)

// A Schema is the part of JSON Schema (draft 7) that describes a document.
type Schema struct {
	Dialect     string             `json:"$schema,omitempty"`
	Title       string             `json:"title,omitempty"`
	Description string             `json:"description,omitempty"`
	Type        []string           `json:"type,omitempty"`
	Enum        []string           `json:"enum,omitempty"`
	Examples    []string           `json:"examples,omitempty"`
	Pattern     string             `json:"pattern,omitempty"`
	AnyOf       []*Schema          `json:"anyOf,omitempty"`
	Not         *Schema            `json:"not,omitempty"`
	Required    []string           `json:"required,omitempty"`
	Properties  map[string]*Schema `json:"properties,omitempty"`
	Additional  *Schema            `json:"additionalProperties,omitempty"`
	Items       *Schema            `json:"items,omitempty"`
	MinItems    int                `json:"minItems,omitempty"`
	MaxItems    int                `json:"maxItems,omitempty"`
}

// Object returns the schema of a mapping that has no key until some are added.
func Object() *Schema {
	return &Schema{Type: []string{"object", "null"}, Properties: map[string]*Schema{}, Additional: &Schema{Not: &Schema{}}}
}

// Words returns the schema of a text or a number.
func Words(examples ...string) *Schema {
	return &Schema{Type: []string{"string", "number"}, Examples: examples}
}

// OrParam returns a schema that also takes a parameter.
func (s *Schema) OrParam() *Schema {
	return &Schema{AnyOf: []*Schema{s, {Type: []string{"string"}, Pattern: `\$\{.+\}`}}}
}

// SchemaOf describes what Decode takes for a type.
func SchemaOf[T any]() *Schema { return schemaOf(reflect.TypeFor[T]()) }

func schemaOf(t reflect.Type) *Schema {
	if decoder, ok := reflect.TypeAssert[Decoder](reflect.New(t)); ok {
		return decoder.Schema()
	}
	switch t.Kind() {
	case reflect.String:
		return Words()
	case reflect.Bool:
		return (&Schema{Type: []string{"boolean"}}).OrParam()
	case reflect.Slice:
		return (&Schema{Type: []string{"array", "null"}, Items: schemaOf(t.Elem())}).OrParam()
	}
	if count := len(tagged(t, "item")); count > 0 {
		return (&Schema{Type: []string{"array"}, Items: Words(), MinItems: count, MaxItems: count}).OrParam()
	}
	s := Object()
	for _, field := range tagged(t, "key") {
		property := schemaOf(field.Type)
		property.Description = field.Tag.Get("help")
		s.Properties[field.Tag.Get("key")] = property
	}
	return s.OrParam()
}

type taggedKey struct {
	t   reflect.Type
	tag string
}

var taggedCache sync.Map // taggedKey → []reflect.StructField

// tagged returns the fields that have a tag, those of embedded structs included.
func tagged(t reflect.Type, tag string) []reflect.StructField {
	if cached, ok := taggedCache.Load(taggedKey{t, tag}); ok {
		return cached.([]reflect.StructField)
	}
	var fields []reflect.StructField
	for _, field := range reflect.VisibleFields(t) {
		if field.Tag.Get(tag) != "" {
			fields = append(fields, field)
		}
	}
	taggedCache.Store(taggedKey{t, tag}, fields)
	return fields
}

func tags(t reflect.Type, tag string) []string {
	var values []string
	for _, field := range tagged(t, tag) {
		values = append(values, field.Tag.Get(tag))
	}
	return values
}
