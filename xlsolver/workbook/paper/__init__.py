"""The case study of Amuji et al. (2022): its inputs, and its printed tables beside the computed ones."""
