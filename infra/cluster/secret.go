package cluster

// HasSecret reports whether Dial would show a server something that it could use elsewhere: an API key, or headers.
func HasSecret() bool {
	profile, err := userProfile("")
	return err != nil || profile.APIKey != "" || len(profile.GRPCMeta) > 0
}
