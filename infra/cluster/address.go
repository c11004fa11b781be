package cluster

// OwnAddress gives the address at which the user's own `quench server` last listened, or "" if it never has.
func OwnAddress() string { return ownServer().Address }

// ConfiguredAddress gives the address that [Configured] finds, or "".
func ConfiguredAddress(address string) (string, error) {
	profile, err := userProfile(address)
	return profile.Address, err
}
