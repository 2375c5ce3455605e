"""Scenes, playlists and the schedule: what makes a sign run itself."""
