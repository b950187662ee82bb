#!/usr/bin/env node
import '../catalogue.ts';
