"""All that the robot serves to a browser: the site, the upload form, the desk and the first run."""
