package solve

import "context"

type timeLimitKey struct{}

// WithTimeLimitAsTyped carries the text of --time-limit past the public options, whose
// time.Duration would record 90s as 1m30s.
func WithTimeLimitAsTyped(ctx context.Context, text string) context.Context {
	return context.WithValue(ctx, timeLimitKey{}, text)
}

// TimeLimitAsTyped returns that text, or "" if there is none.
func TimeLimitAsTyped(ctx context.Context) string {
	text, _ := ctx.Value(timeLimitKey{}).(string)
	return text
}
