package report

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"eigentrace/internal/result"
)

// A setting is one line of what is needed to repeat a run.
type setting struct{ Name, Value string }

// settings lists the options through their JSON form, so that none is forgotten.
func settings(r *result.Result) []setting {
	list := []setting{
		{"command", "coordinator " + string(r.Problem)},
		{"input", plain(r.Input.Name, maxText)},
		{"SHA-256 of the tensor", plain(r.Input.Hash, maxText)},
	}
	var options map[string]json.RawMessage
	if encoded, err := json.Marshal(r.Options); err != nil || json.Unmarshal(encoded, &options) != nil {
		return list
	}
	for _, name := range slices.Sorted(maps.Keys(options)) {
		value := strings.Trim(string(options[name]), `"`)
		if name != "columns" && strings.HasPrefix(value, "[") && len(value) > maxName {
			value = fmt.Sprintf("%s, in the JSON result", result.Plural(r.Dim, "number"))
		}
		list = append(list, setting{"--" + strings.ReplaceAll(name, "_", "-"), plain(value, maxText)})
	}
	return list
}
