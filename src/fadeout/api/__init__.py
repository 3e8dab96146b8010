"""What `import fadeout` offers: one file for each command, over the layers below."""
