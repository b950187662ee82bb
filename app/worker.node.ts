import './catalogue.ts';
