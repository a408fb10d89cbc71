import 'expo';
import './app';
